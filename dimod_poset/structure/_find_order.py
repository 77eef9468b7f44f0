"""Finding the order of a model, and stating it as constraints."""

import copy
import itertools

import dimod

from dimod_poset import _core
from dimod_poset._arguments import count_threads, read_flag, wrong_type
from dimod_poset.models._bqm import naming_bad_biases, read_bqm
from dimod_poset.models.cqm._limits import read_limits
from dimod_poset.structure._order import Order

# An order on all the pairs of this many variables can take 1.6 GB.
_MOST_FOR_ALL_PAIRS = 20_000


def find_order(
    bqm_or_cqm: dimod.BinaryQuadraticModel | dimod.ConstrainedQuadraticModel,
    *,
    all_pairs: bool = False,
    num_threads: int | None = None,
) -> Order:
    """Find the pairs of variables in which one dominates the other.

    On a binary quadratic model this is Algorithm 1 of Ohno and Togawa. On a constrained model a
    pair must also suit every constraint. There, a variable stays unordered if it is not binary or
    spin, is coupled to one that is not, is fixed by its bounds, or occurs in a quadratic or soft
    constraint.

    Args:
        bqm_or_cqm: The model, which is not changed.
        all_pairs: Whether to test every pair, which is allowed up to 20,000 variables. By default
            only pairs that share a term or a constraint are tested.
        num_threads: The most threads to use. The default is one for each CPU.

    Returns:
        Pairs that some one optimum respects all together. Of two interchangeable variables the
        earlier comes first.

    Raises:
        TypeError: If the model or an option has the wrong type.
        ValueError: If a bias is not finite, or there are too many pairs to test.

    Examples:
        >>> import dimod, dimod_poset as dp
        >>> bqm = dimod.BQM([[-3, 2, 7], [0, -5, 7], [0, 0, -8]], "BINARY")
        >>> list(dp.find_order(bqm))
        [(0, 1), (0, 2)]
    """
    model = bqm_or_cqm
    all_pairs, threads = read_flag("all_pairs", all_pairs), count_threads(num_threads)
    if not isinstance(model, dimod.BinaryQuadraticModel | dimod.ConstrainedQuadraticModel):
        raise wrong_type("dimod.BinaryQuadraticModel or ConstrainedQuadraticModel", model)
    if all_pairs and (count := len(model.variables)) > _MOST_FOR_ALL_PAIRS:
        most = f"{_MOST_FOR_ALL_PAIRS:,}"
        raise ValueError(f"all_pairs=True allows up to {most} variables, not {count:,}")
    if isinstance(model, dimod.BinaryQuadraticModel):
        labels, terms, _ = read_bqm(model)
        with naming_bad_biases(labels, terms):
            return Order(labels, _core.order(terms, all_pairs, threads))
    labels, objective, rows, frozen = read_limits(model)
    with naming_bad_biases(labels, objective):
        return Order(labels, _core.order_constrained(objective, rows, frozen, all_pairs, threads))


def add_order_constraints(cqm: dimod.ConstrainedQuadraticModel) -> dimod.ConstrainedQuadraticModel:
    """Copy a model and add ``u <= v`` for each pair of its order's Hasse diagram.

    The copy has the same optimal energy and fewer feasible states. The new constraints are
    labelled ``order_0``, ``order_1`` and so on, skipping any label in use.

    Args:
        cqm: The model, which is not changed.

    Returns:
        The copy.

    Raises:
        TypeError: If ``cqm`` is not a constrained quadratic model.
        ValueError: As for :func:`find_order`.

    Examples:
        >>> import dimod, dimod_poset as dp
        >>> light, heavy = dimod.Binaries(["light", "heavy"])
        >>> cqm = dimod.CQM()
        >>> cqm.set_objective(-5 * light - 4 * heavy)
        >>> _ = cqm.add_constraint(2 * light + 3 * heavy <= 4)
        >>> print(dp.add_order_constraints(cqm).constraints["order_0"].to_polystring())
        heavy - light <= 0.0
    """
    if not isinstance(cqm, dimod.ConstrainedQuadraticModel):
        raise wrong_type("dimod.ConstrainedQuadraticModel", cqm)
    pairs = find_order(cqm).hasse().edges
    ordered = copy.deepcopy(cqm)
    taken = set(cqm.constraints)
    labels = (label for k in itertools.count() if (label := f"order_{k}") not in taken)
    for (u, v), label in zip(pairs, labels, strict=False):
        # A spin s stands for the bit (s + 1) / 2.
        u_is_spin, v_is_spin = (cqm.vartype(w) is dimod.SPIN for w in (u, v))
        rhs = v_is_spin - u_is_spin
        terms = [(u, 2 if rhs > 0 else 1), (v, -2 if rhs < 0 else -1)]
        ordered.add_constraint_from_iterable(terms, "<=", rhs, label=label)
    return ordered
