"""Compares a sampler with trivial ones that are put in its place."""
