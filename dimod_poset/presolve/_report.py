"""The account of a reduction, as plain data and as a table."""

from typing import Any

import numpy as np

from dimod_poset.models._arrays import FREE
from dimod_poset.presolve._job import Job
from dimod_poset.presolve._reduction import Reduction, Tally

_KINDS = ("inequality", "equality", "conflict", "soft")


def make_report(reduction: Reduction, couplings_after: int, job: Job) -> dict[str, Any]:
    """`Linearization.report`, as a dict that JSON can hold."""
    values, penalties = reduction.values, reduction.penalties
    return {
        "exact": reduction.is_exact and job.is_input_exact,
        "variables": {"before": len(values), "after": int(np.count_nonzero(values == FREE))},
        "couplings": {"before": reduction.couplings_before, "after": couplings_after},
        "zero_couplings": reduction.zero_couplings,
        "bias_range": {"before": [*reduction.range_before], "after": [*reduction.range_after]},
        "rules": {name: reduction.tallies.get(name, Tally())._asdict() for name in job.rules},
        "bounds": {
            "lower": reduction.lower if job.is_input_exact else None,
            "upper": reduction.upper,
        },
        "penalties": {
            "kinds": dict(zip(_KINDS, penalties.counts, strict=True)),
            "strength": {
                "before": [*penalties.strength_before],
                "after": [*penalties.strength_after],
            },
            "rescaled": penalties.rescaled,
            "on_grid": 0,
            "optimum_is_feasible": penalties.optimum_is_feasible,
        },
        "rounds": reduction.rounds,
        "stopped": reduction.stopped,
        "seconds": job.seconds(),
        "error_bound": reduction.error_bound,
    }


def format_report(report: dict[str, Any]) -> str:
    """A verdict in one line, and the figures behind it."""
    rows = [("", "variables", "couplings", "bias magnitudes"), _state_row(report, "before")]
    if report["zero_couplings"]:
        rows.append(("  already zero", "0", f"{-report['zero_couplings']:,}", ""))
    for name, tally in report["rules"].items():
        rows.append((f"  {name}", f"{-tally['variables']:,}", f"{-tally['couplings']:,}", ""))
    if not report["exact"] and report["penalties"]["rescaled"]:
        variables, couplings = (_change_by_tuning(report, n) for n in ("variables", "couplings"))
        rows.append(("  tuning", f"{variables:,}", f"{couplings:,}", ""))
    rows.append(_state_row(report, "after"))
    widths = [max(len(row[k]) for row in rows) for k in range(3)]
    table = [f"{a:{widths[0]}}  {b:>{widths[1]}}  {c:>{widths[2]}}  {d}" for a, b, c, d in rows]

    endings = {"converged": "converged", "rounding": "stopped by rounding"}
    ending = endings.get(report["stopped"], f"hit {report['stopped']}")
    rounds = f"{report['rounds']:,} round{'' if report['rounds'] == 1 else 's'}"
    accuracy = f"error bound {report['error_bound']:.1e}" if report["error_bound"] else "exact"
    verdict = _verdict(report)
    if not report["exact"]:
        verdict = f"Not exact: the sparse model may have another minimum. {verdict}"
        accuracy = "not exact"
    footer = f"{rounds}, {ending}, {report['seconds']:.3f} s, {accuracy}"
    notes = [*_describe_penalties(report["penalties"]), *_describe_bounds(**report["bounds"])]
    return "\n".join([verdict, *map(str.rstrip, table), *notes, footer])


def _change_by_tuning(report: dict[str, Any], name: str) -> int:
    """The change in variables or couplings that is due to tuning and to no rule.

    Tuning starts again from the rows, so it may bring back some of what the rules removed.
    """
    removed = sum(tally[name] for tally in report["rules"].values())
    removed += report["zero_couplings"] if name == "couplings" else 0
    return int(report[name]["after"] - report[name]["before"] + removed)


def _verdict(report: dict[str, Any]) -> str:
    variables, zeros = report["variables"], report["zero_couplings"]
    couplings = report["couplings"] | {"before": report["couplings"]["before"] - zeros}
    if variables["before"] and not variables["after"]:
        return "Solved: every variable is decided."
    if couplings["after"] > couplings["before"]:
        added = couplings["after"] - couplings["before"]
        return f"Decided {_share(variables)} of the variables, and added {added:,} couplings."
    if any(counts["before"] != counts["after"] for counts in (variables, couplings)):
        kind = "non-zero couplings" if zeros else "couplings"
        removed, decided = _share(couplings), _share(variables)
        return f"Removed {removed} of the {kind} and decided {decided} of the variables."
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


def _share(counts: dict[str, int]) -> str:
    removed = counts["before"] - counts["after"]
    if not removed or not counts["after"]:
        return "all" if removed else "none"
    # Rounding must not make some look like none or all.
    return f"{min(max(removed / counts['before'], 0.001), 0.999):.1%}"
