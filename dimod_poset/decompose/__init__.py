"""A model of any size on a sampler that holds only a part of it."""
