"""A child's errors, with the option that may have caused them."""

import re
from collections.abc import Iterator
from contextlib import contextmanager
from typing import Any

import numpy as np
from dimod.exceptions import BinaryQuadraticModelStructureError

from dimod_poset.presolve._options import REWRITING_RULES
from dimod_poset.presolve._reduced import SparseModel

# How embedders and solvers say that a model is too large. They have no exception class for it.
_TOO_LARGE = re.compile(
    "no embeddings? found|cannot embed|treewidth|too (large|big|many)", re.IGNORECASE
)


@contextmanager
def explaining_errors(result: SparseModel) -> Iterator[None]:
    """Add the likely cause to an error from calling the child or from waiting for its answer."""
    try:
        yield
    except Exception as error:
        rules = [repr(name) for name in result.report["rules"] if name in REWRITING_RULES]
        if rules and _lacks_coupler(error) and (added := _new_couplings(result)):
            raise ValueError(
                f"the child's structure or embedding cannot take the rewritten model ({error}). "
                f"It has {added:,} coupling{'s' * (added > 1)} that yours has not: leave "
                f"{', '.join(rules)} out of rules, or let the child embed each model anew"
            ) from error
        if (note := _advice(error, result)) and note not in getattr(error, "__notes__", ()):
            error.add_note(note)
        raise


def _advice(error: Exception, result: SparseModel) -> str | None:
    bqm, variables = result.bqm, result.report["variables"]
    if _TOO_LARGE.search(str(error)):
        note = (
            f"The child's model has {bqm.num_variables:,} variables and {bqm.num_interactions:,} "
            "couplings. dimod_poset.DecomposeComposite samples a model in parts that fit."
        )
        if idle := bqm.num_variables - variables["after"]:
            note += f" drop_fixed=True would leave out {idle:,} of the variables."
        return note
    dropped = variables["before"] - bqm.num_variables
    if dropped and isinstance(error, LookupError | ValueError | RuntimeError):
        return (
            f"drop_fixed=True left {dropped:,} of the variables out of the child's model. If the "
            "child or one of its keywords needs them all, as a reverse anneal over a fixed "
            "embedding does, use drop_fixed=False."
        )
    return None


def _lacks_coupler(error: Exception) -> bool:
    from dwave.embedding.exceptions import MissingEdgeError

    return isinstance(error, BinaryQuadraticModelStructureError | MissingEdgeError)


def _new_couplings(result: SparseModel) -> int:
    """How many of the sparse model's couplings the original lacks."""
    labels, before = result.original.labels, result.original.terms()
    pairs = [(labels.index(u), labels.index(v)) for u, v, _ in result.bqm.iter_quadratic()]

    def keys(ends: Any) -> Any:
        return ends.max(axis=0).astype(np.int64) * len(labels) + ends.min(axis=0)

    old = keys(np.stack([before.rows, before.columns]))
    return int(np.count_nonzero(~np.isin(keys(np.reshape(pairs, (-1, 2)).T), old)))
