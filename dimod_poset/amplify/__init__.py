"""Fixstars Amplify as a dimod sampler."""

from dimod_poset.amplify._sampler import AmplifySampler

__all__ = ["AmplifySampler"]
