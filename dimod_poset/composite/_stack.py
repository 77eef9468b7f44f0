"""Inspects the stack of composites and samplers below ours, by their signatures and classes."""

import inspect
from collections.abc import Iterator, Mapping
from typing import Any


def check_child(child: Any) -> None:
    """Refuse what cannot sample a binary quadratic model."""
    is_instance = not isinstance(child, type)
    if is_instance and callable(getattr(child, "sample", None)):
        return
    if is_instance and hasattr(child, "sample_cqm"):
        raise TypeError(
            f"child must sample binary quadratic models, and {type(child).__name__} takes only "
            "constrained ones; give it dimod_poset.add_order_constraints(cqm) instead"
        )
    raise TypeError(f"child must be an instance of a dimod sampler, not {child!r}")


def recipients(child: Any, keyword: str) -> Iterator[Any]:
    """The child and each sampler below it that a keyword is handed down to."""
    seen = set()
    while id(child) not in seen:
        seen.add(id(child))
        yield child
        signature, children = _signature(child), getattr(child, "children", None) or []
        forwards = any(own.kind is own.VAR_KEYWORD for own in signature.values())
        if keyword in signature or not forwards or len(children) != 1:
            return
        (child,) = children


def names_keyword(child: Any, keyword: str) -> bool:
    """Whether a sampler that gets the keyword has it in its `parameters` or its signature."""
    return any(
        keyword in (getattr(sampler, "parameters", None) or ()) or keyword in _signature(sampler)
        for sampler in recipients(child, keyword)
    )


def embeds(child: Any) -> bool:
    """Whether the child, or a sampler below it, turns variables into chains."""
    return names_keyword(child, "chain_strength")


def leaves_open(child: Any, keyword: str) -> bool:
    """Whether a keyword is taken, and has no default but None.

    `DWaveCliqueSampler` and `ParallelEmbeddingComposite` take more than `parameters` lists.
    """
    *_, last = recipients(child, keyword)
    if own := _signature(last).get(keyword):
        return own.default is None
    return keyword in (getattr(child, "parameters", None) or ())


def comes_from(child: Any, package: str) -> bool:
    """Whether a sampler from `package`, or a subclass of one, gets the model without embedding."""
    stack, seen = [child], set()
    while stack:
        seen.add(id(sampler := stack.pop()))
        if any(f"{kind.__module__}.".startswith(f"{package}.") for kind in type(sampler).__mro__):
            return True
        if "chain_strength" not in _signature(sampler):
            below = getattr(sampler, "children", None) or ()
            stack.extend(own for own in below if id(own) not in seen)
    return False


def _signature(sampler: Any) -> Mapping[str, inspect.Parameter]:
    try:
        return inspect.signature(sampler.sample).parameters
    except (AttributeError, TypeError, ValueError):  # a compiled method need not have one
        return {}
