"""A reduction in words: a verdict, a table of what each rule did, and some notes."""

from typing import Any

from dimod_poset._tables import Table
from dimod_poset.presolve._reduced import Reduced

_MOST_NAMED = 5  # of the constraints that a state breaks


def summarise(reduced: Reduced) -> Table:
    """A verdict in one line, and the figures behind it."""
    report = reduced.report
    changes = {"already zero": (0, -report["zero_couplings"])}
    changes |= {
        name: (-own["variables"], -own["couplings"]) for name, own in report["rules"].items()
    }
    if not report["exact"]:
        changes["tuning" if report["variables"]["after"] else "search"] = (
            _change_by_tuning(report, "variables"),
            _change_by_tuning(report, "couplings"),
        )
    rows = [("", "variables", "couplings", "bias magnitudes"), _state_row(report, "before")]
    rows += [(f"  {name}", f"{a:,}", f"{b:,}", "") for name, (a, b) in changes.items() if a or b]
    rows.append(_state_row(report, "after"))

    endings = {"converged": "converged", "rounding": "stopped by rounding"}
    ending = endings.get(report["stopped"], f"hit {report['stopped']}")
    rounds = f"{report['rounds']:,} round{'' if report['rounds'] == 1 else 's'}"
    accuracy = f"error bound {report['error_bound']:.1e}" if report["error_bound"] else "exact"
    verdict = _infeasibility(reduced) or _gain(report, int(reduced.decided.sum()))
    if not report["exact"]:
        verdict = f"Not exact: the sparse model may have another minimum. {verdict}"
        accuracy = "not exact"
    notes = [*_describe_penalties(report["penalties"]), *_describe_bounds(**report["bounds"])]
    notes.append(f"{rounds}, {ending}, {report['seconds']:.3f} s, {accuracy}")
    if reduced.was_asked_exact and _has_penalties_left(report):
        notes.append(
            "Try exact=False, which tunes the penalties for a sampler and repairs its reads."
        )
    return Table(verdict, rows, notes)


def _has_penalties_left(report: dict[str, Any]) -> bool:
    penalties = report["penalties"]
    has_constraints = any(count for kind, count in penalties["kinds"].items() if kind != "soft")
    return has_constraints and report["couplings"]["after"] > 0


def _infeasibility(reduced: Reduced) -> str | None:
    """The verdict on a model whose optimum breaks a constraint."""
    report = reduced.report
    verdict, is_solved = (
        report["penalties"]["optimum_is_feasible"],
        not report["variables"]["after"],
    )
    if verdict or (verdict is None and not is_solved) or (best := reduced.incumbent) is None:
        return None
    if "is_feasible" not in best.record.dtype.names:
        # A BQM has no constraints but those read from its biases, and its minimum is still wanted.
        start = "Solved, but the" if is_solved else "The"
        cause = "a penalty is too weak to keep its constraint"
        return None if verdict is None else f"{start} optimum is infeasible: {cause}."
    if best.record.is_feasible[0]:
        return None
    broken = reduced.original.broken_constraints(best)
    names = ", ".join(map(repr, broken[:_MOST_NAMED]))
    if len(broken) > _MOST_NAMED:
        names += f" and {len(broken) - _MOST_NAMED:,} more"
    return (
        f"Infeasible: the best state breaks the constraint{'s' * (len(broken) > 1)} {names}. "
        "Either the constraints cannot all be met, or the penalties are too weak."
    )


def _change_by_tuning(report: dict[str, Any], name: str) -> int:
    """The change in variables or couplings that is due to tuning and to no rule.

    Tuning starts again from the rows, so it may bring back some of what the rules removed.
    """
    removed = sum(tally[name] for tally in report["rules"].values())
    removed += report["zero_couplings"] if name == "couplings" else 0
    return int(report[name]["after"] - report[name]["before"] + removed)


def _gain(report: dict[str, Any], num_decided: int) -> str:
    """The verdict on the model's size. A variable that is gone but not decided follows others."""
    before, after = report["variables"].values()
    zeros = report["zero_couplings"]
    couplings = report["couplings"]["before"] - zeros
    removed = couplings - report["couplings"]["after"]
    if not after and not report["exact"]:
        return "Nothing is left to sample, but the best state is not proven to be optimal."
    if not after:
        return "Solved: every variable is decided."
    variables = f"decided {_share(num_decided, before)} of the variables"
    if following := before - after - num_decided:
        variables += f"; another {_share(following, before)} follow from the rest"
    if removed < 0:
        return f"Added {-removed:,} couplings and {variables}."
    if removed or after < before:
        kind = "non-zero couplings" if zeros else "couplings"
        return f"Removed {_share(removed, couplings)} of the {kind} and {variables}."
    if report["penalties"]["rescaled"]:
        return "No smaller, but the penalties are rescaled."
    if zeros:
        return "No gain, but for deleting the couplings that were zero already."
    return "No gain: the model is unchanged."


def _describe_penalties(penalties: dict[str, Any]) -> list[str]:
    kinds = ", ".join(f"{count:,} {kind}" for kind, count in penalties["kinds"].items() if count)
    if not kinds:
        return []
    before, after = (_span(*penalties["strength"][when]) for when in ("before", "after"))
    line = f"penalties: {kinds}; strength {before}"
    if penalties["rescaled"]:
        line += f", now {after}"
    if penalties["optimum_is_feasible"] is not None:
        line += f"; the optimum is {'' if penalties['optimum_is_feasible'] else 'in'}feasible"
    if grid := penalties["on_grid"]:
        line += f"; {grid:,} with weights rounded to a grid"
    return [line]


def _describe_bounds(lower: float | None, upper: float | None) -> list[str]:
    if upper is None:
        return [] if lower is None else [f"minimum: at least {lower:.10g}"]
    if lower is None:
        return [f"minimum: at most {upper:.10g}"]
    return [f"minimum: {_span(lower, upper, digits=10)}"]


def _span(least: float, most: float, digits: int = 3) -> str:
    return " to ".join(dict.fromkeys(f"{end:.{digits}g}" for end in (least, most)))


def _state_row(report: dict[str, Any], when: str) -> tuple[str, str, str, str]:
    smallest, largest = report["bias_range"][when]
    magnitudes = f"{smallest:.3g} to {largest:.3g}" if largest else "none"
    return when, f"{report['variables'][when]:,}", f"{report['couplings'][when]:,}", magnitudes


def _share(part: int, whole: int) -> str:
    if part in (0, whole):
        return "all" if part else "none"
    # Rounding must not make some look like none or all.
    return f"{min(max(part / whole, 0.001), 0.999):.1%}"
