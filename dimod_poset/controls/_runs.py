"""Controls for `DecomposeComposite`, whose calls give one answer, so whole runs are compared."""

import dimod
import numpy as np

from dimod_poset.controls._comparison import Comparison, Progress, energies_of
from dimod_poset.controls._samplers import CONTROLS, REFERENCES, Control, seed_from
from dimod_poset.controls._verdict import NOT_CALLED, RUNS_OF_A_CONTROL, SOLVED, judge_run
from dimod_poset.decompose._decomposition import Decomposition, Run
from dimod_poset.models._arrays import Reals

# For each call of a control. An exact solver returns every state, far more than a control needs.
_MOST_READS = 1000


def compare_runs(decomposition: Decomposition, run: Run) -> Comparison:
    """Repeat a finished run with each control, from the same start and for as many calls."""
    sampleset, own = run.sampleset(), np.array([run.energies()])
    num_calls, num_reads = own.size - 1, min(max(run.num_reads, 1), _MOST_READS)
    rng = np.random.default_rng([seed_from(sampleset), decomposition.plan.seed])

    def draw_seed() -> int:
        return int(rng.integers(2**30))

    def repeat(control: Control) -> list[float]:
        def sample(bqm: dimod.BinaryQuadraticModel) -> dimod.SampleSet:
            return control(bqm, num_reads, draw_seed())

        energies = decomposition.repeat(sample, draw_seed(), num_calls).energies()
        return energies + energies[-1:] * (own.size - len(energies))  # it may run out of moves

    # For each name, a row for each run, with the best energy at the start and after each call.
    runs: dict[str, Reals] = {"sampler": own}
    for name, control in (CONTROLS | REFERENCES).items():
        count = RUNS_OF_A_CONTROL if name in CONTROLS and num_calls else 1
        runs[name] = np.array([repeat(control) for _ in range(count)])

    finals = {name: rows[:, -1] for name, rows in runs.items()}
    energies = {"sampler": finals["sampler"], "as read": finals["sampler"].copy()} | finals
    energies["incumbent"] = energies_of(decomposition.first_row)
    if num_calls:
        verdict = judge_run(finals["sampler"], {name: finals[name] for name in CONTROLS})
    else:
        verdict = SOLVED if decomposition.is_solved else NOT_CALLED
    curves = {name: np.median(rows, axis=0) for name, rows in runs.items()}
    return Comparison(sampleset, energies, verdict, Progress("call", curves))
