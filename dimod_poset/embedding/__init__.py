"""Minor-embedding that turns fewer couplings into fewer qubits."""

from dimod_poset.embedding._find import find_embedding

__all__ = ["find_embedding"]
