"""The composite, and what it hands to its child."""
