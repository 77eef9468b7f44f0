"""What printing a result says."""

import dimod
import numpy as np
import pytest

import dimod_poset as dp
import families
from cqm_shorthand import model
from models import generator

A, B = dimod.Binaries("ab")


def pigeons(holes):
    """One pigeon more than there are holes."""
    program, sits = (
        families.Program(np.arange(holes * (holes + 1))),
        families.table(holes + 1, holes),
    )
    program.require_each(sits, "==", 1)
    program.require_each(sits.T, "<=", 1)
    return program.cqm()


@pytest.mark.parametrize("options", [{}, {"effort": 2}, {"rules": "all"}], ids=str)
def test_an_infeasible_model_is_called_so_with_what_its_best_state_breaks(options):
    with pytest.warns(UserWarning, match="cannot all be met"):
        result = dp.linearize_cqm(pigeons(4), **options)
    (broken,) = np.flatnonzero(~result.incumbent.record.is_satisfied[0])
    assert str(result).startswith(f"Infeasible: the best state breaks the constraint 'c{broken}'.")


def test_penalties_that_are_left_bring_a_hint():
    tour = families.tour(generator(112), 3).bqm()
    assert "Try exact=False" in str(dp.linearize(tour, effort=0.25))
    assert "Try exact=False" not in str(dp.linearize(tour, effort=0.25, exact=False))
    assert "Try exact=False" not in str(dp.linearize(dimod.generators.ran_r(1, 40, seed=0)))


def test_dropped_slack_bits_are_not_called_decided():
    cqm = families.five_knapsacks(generator(113), items=100).cqm()
    result = dp.linearize_cqm(cqm, exact=False, rules=[])
    assert not result.fixed
    assert "decided none of the variables; another" in str(result)


def test_only_rules_that_did_something_have_a_line():
    result = dp.linearize(dimod.BQM({"a": -3, "b": -5}, {"ab": 6}, 0, "BINARY"))
    named = [line.split()[0] for line in str(result).splitlines() if line.startswith("  ")][1:]
    assert named == [name for name, own in result.report["rules"].items() if any(own.values())]
    assert len(named) < len(result.report["rules"])


@pytest.mark.filterwarnings("ignore")
def test_a_notebook_gets_a_table_with_labels_escaped():
    cqm = model(A + B, A + B <= 1)
    cqm.add_constraint(A + B == 3, label="<b>both</b>")
    page = dp.linearize_cqm(cqm, effort=2)._repr_html_()
    assert "<table>" in page
    assert "&lt;b&gt;both" in page
    assert "<b>" not in page
