"""One call of the child, on the sparse model."""

from functools import partial
from typing import Any

import dimod
import numpy as np
from dimod.variables import Variables

from dimod_poset._arguments import wrong_type
from dimod_poset.composite._adapted_keywords import adapt_keywords
from dimod_poset.composite._chain_strength import adapt_chain_strength
from dimod_poset.composite._child_errors import explaining_errors
from dimod_poset.composite._keywords import count_starts, for_model, leave_out, relabel
from dimod_poset.composite._picky_children import refuses_labels
from dimod_poset.models._arrays import FREE, REPLACED, Terms
from dimod_poset.models._bqm import ascending_positions, build_bqm, read_bqm
from dimod_poset.presolve._options import Options
from dimod_poset.presolve._reduced import SparseModel


def call_child(
    child: Any, result: SparseModel, options: Options, parameters: dict[str, Any]
) -> dimod.SampleSet:
    """Adapt the keywords, and return the child's reads of the sparse model without waiting."""
    drop_fixed = options.drop_fixed
    if drop_fixed and not result.bqm.num_variables:
        rows = np.empty((count_starts(parameters), 0), np.int8), ()
        return dimod.SampleSet.from_samples(rows, result.bqm.vartype, 0)
    labels, values = result.original.labels, result.values
    gone = {labels[k] for k in np.flatnonzero(values != FREE).tolist()} if drop_fixed else set()
    if drop_fixed and parameters.get("fixed_variables") is not None:
        parameters["fixed_variables"] = {}
    if gone:
        leave_out(child, gone, parameters)
    bqm = _in_ascending_order(result.bqm, parameters)
    if parameters.get("chain_break_method") is not None and (gone or REPLACED in values):
        parameters["chain_break_method"] = for_model(parameters["chain_break_method"], bqm)
    adapt_chain_strength(child, result, parameters, outright=not options.exact)
    adapt_keywords(child, result, parameters)
    own_labels = None
    if refuses_labels(child, bqm):
        bqm, own_labels = bqm.relabel_variables_as_integers(inplace=False)
        relabel({own_labels.get(k, k): k for k in bqm.variables}, parameters)
    with explaining_errors(result):
        answer = child.sample(bqm, **parameters)
    return dimod.SampleSet.from_future(answer, partial(_receive, result, own_labels))


def _receive(result: SparseModel, labels: dict[int, Any] | None, answer: Any) -> dimod.SampleSet:
    """Wait for the child's answer, and give the variables their own labels back."""
    if not isinstance(answer, dimod.SampleSet):
        raise wrong_type("dimod.SampleSet", answer)
    with explaining_errors(result):
        answer.resolve()
    if not labels:
        return answer
    own = [labels.get(k, k) for k in answer.variables]
    return dimod.SampleSet(answer.record, own, answer.info, answer.vartype)


def _in_ascending_order(
    bqm: dimod.BinaryQuadraticModel, parameters: dict[str, Any]
) -> dimod.BinaryQuadraticModel:
    """Store the labels 0 to n - 1 in order, since roof duality takes them for positions."""
    if (positions := ascending_positions(bqm.variables)) is None:
        return bqm
    count, (_, terms, _) = len(positions), read_bqm(bqm)
    ends = np.argsort(positions).astype(np.int32)[np.stack([terms.rows, terms.columns])]
    rows, columns = ends.max(axis=0), ends.min(axis=0)
    by_row = np.argsort(rows.astype(np.int64) * count + columns)
    couplings = rows[by_row], columns[by_row], terms.biases[by_row]
    ascending = Terms(terms.linear[positions], *couplings, terms.offset, terms.spin)
    if np.shape(parameters.get("srts", ()))[1:] == (count,):
        parameters["srts"] = np.asarray(parameters["srts"])[:, positions]
    return build_bqm(Variables(range(count)), ascending)
