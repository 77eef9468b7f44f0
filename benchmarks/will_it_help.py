"""What is left of each model after dimod-poset, after roof duality and after FastHare."""

import argparse
import importlib.util

import dimod
from dwave.preprocessing import roof_duality

import dimod_poset as dp
from datasets import catalogue
from instances import Knapsack
from tables import print_table, progress, run_parts

# Beyond this the whole model takes gigabytes, so only linearize_cqm is run.
MOST_ITEMS = 2000


def size(variables: int, couplings: int) -> str:
    return f"{variables:,} / {couplings:,}"


def left(result: dp.Linearization, when: str = "after") -> str:
    return size(result.report["variables"][when], result.report["couplings"][when])


def after_roof_duality(bqm: dimod.BQM) -> str:
    # It takes the labels 0 to n - 1 for positions.
    numbered, _ = bqm.relabel_variables_as_integers(inplace=False)
    _, fixed = roof_duality(numbered, strict=True)
    couplings = sum(u not in fixed and v not in fixed for u, v in numbered.quadratic)
    return size(bqm.num_variables - len(fixed), couplings)


def after_fasthare(bqm: dimod.BQM) -> str:
    if importlib.util.find_spec("fasthare") is None:
        return "not installed"
    from fasthare import fasthare_reduction

    # It maximises a sum of couplings alone, so fields become couplings to one more spin.
    spin = bqm.change_vartype("SPIN", inplace=False)
    fields, (rows, columns, biases), _ = spin.to_numpy_vectors(sort_labels=False)
    edges = list(zip(rows.tolist(), columns.tolist(), (-biases).tolist(), strict=True))
    edges += [(v, len(fields), -field) for v, field in enumerate(fields.tolist()) if field]
    kept, groups, _, _ = fasthare_reduction(edges)
    reference = {groups[len(fields)]} if fields.any() else set()
    couplings = [(u, v) for u, v, bias in kept if bias and reference.isdisjoint((u, v))]
    return size(len({v for u, w, _ in kept for v in (u, w)} - reference), len(couplings))


def compare(model: dimod.BQM | Knapsack) -> list[str]:
    with_roof_duality = [*dp.DEFAULT_RULES, "roof_duality"]
    if isinstance(model, Knapsack) and len(model.values) > MOST_ITEMS:
        results = [
            dp.linearize_cqm(model.cqm(), 1, rules=r) for r in (dp.DEFAULT_RULES, with_roof_duality)
        ]
        return [left(results[0], "before"), *map(left, results), "not run", "not run"]
    bqm = model.bqm() if isinstance(model, Knapsack) else model
    results = [dp.linearize(bqm), dp.linearize(bqm, rules=with_roof_duality)]
    return [
        left(results[0], "before"),
        *map(left, results),
        after_roof_duality(bqm),
        after_fasthare(bqm),
    ]


def table(arguments: argparse.Namespace) -> None:
    models = list(catalogue(arguments.data))[:: 3 if arguments.quick else 1]
    header = ["model", "as given", "default", 'with `"roof_duality"`', "roof duality", "FastHare"]
    rows = [[name, *compare(model)] for name, model in progress(models, "models")]
    print_table("Variables / couplings left", header, rows)


if __name__ == "__main__":
    run_parts({"table": table}, __doc__)
