"""The account of a reduction, as plain data and as a table."""

from __future__ import annotations

from typing import Any

import numpy as np

from dimod_poset import _core
from dimod_poset.models._arrays import FREE
from dimod_poset.presolve._job import Job


def make_report(reduction: _core.Reduction, couplings_after: int, job: Job) -> dict[str, Any]:
    """A dict that holds only what JSON does."""
    values = reduction["values"]
    return {
        "variables": {"before": len(values), "after": int(np.count_nonzero(values == FREE))},
        "couplings": {"before": reduction["couplings_before"], "after": couplings_after},
        "bias_range": {"before": reduction["range_before"], "after": reduction["range_after"]},
        "rules": {
            name: tally
            for name, tally in reduction["rules"].items()
            if name in job.rules or any(tally.values())
        },
        "rounds": reduction["rounds"],
        "stopped": reduction["stopped"],
        "seconds": job.seconds(),
        "error_bound": reduction["error_bound"],
    }


def format_report(report: dict[str, Any]) -> str:
    """A verdict in one line, and the figures behind it."""
    variables, couplings = report["variables"], report["couplings"]
    rows = [("", "variables", "couplings", "bias magnitudes")]
    rows.append(_state_row(report, "before"))
    for name, tally in report["rules"].items():
        rows.append((f"  {name}", f"{-tally['variables']:,}", f"{-tally['couplings']:,}", ""))
    rows.append(_state_row(report, "after"))
    widths = [max(len(row[k]) for row in rows) for k in range(3)]
    table = [f"{a:{widths[0]}}  {b:>{widths[1]}}  {c:>{widths[2]}}  {d}" for a, b, c, d in rows]

    if variables["before"] and not variables["after"]:
        verdict = "Solved: every variable is decided."
    elif all(counts["before"] == counts["after"] for counts in (variables, couplings)):
        verdict = "No gain: the model is unchanged."
    else:
        verdict = f"Removed {_share(couplings)} of the couplings"
        verdict += f" and decided {_share(variables)} of the variables."
    ending = "converged" if report["stopped"] == "converged" else f"hit {report['stopped']}"
    rounds = f"{report['rounds']:,} round{'' if report['rounds'] == 1 else 's'}"
    accuracy = f"error bound {report['error_bound']:.1e}" if report["error_bound"] else "exact"
    footer = f"{rounds}, {ending}, {report['seconds']:.3f} s, {accuracy}"
    return "\n".join([verdict, *map(str.rstrip, table), footer])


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
