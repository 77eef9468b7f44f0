"""Try chain strengths out, by short simulated anneals of the embedded model."""

from collections.abc import Hashable
from typing import NamedTuple

import dimod
import numpy as np
from dwave.embedding import EmbeddedStructure
from dwave.embedding.exceptions import MissingChainError, MissingEdgeError
from dwave.samplers import SimulatedAnnealingSampler
from numpy.typing import NDArray

# Shorter anneals leave domain walls in chains that a sampler would bring into line.
_SWEEPS = 200
# In units of the strongest coupler: from hot enough to disorder every chain to frozen.
_BETA_RANGE = (0.2, 200.0)
# Work is counted, not timed. The reads of a trial hold about this many qubits in all, so a small
# model, which has few chains to count, is read more often.
_QUBITS_PER_TRIAL = 10_000
_MOST_READS = 24
# Common random numbers: trials differ by their strengths alone, and a call repeats its result.
_SEED = 1


class Outcome(NamedTuple):
    """The means over the reads of one trial.

    Attributes:
        broken: The share of broken chains, weighted by load, since a break costs in proportion.
        energy: The model's energy after a majority vote in each chain, up to a constant.
    """

    broken: float
    energy: float


class ChainTrial:
    """The coupled variables of a model, embedded as Ocean will embed them.

    Attributes:
        variables: Those with a coupling other than zero. Nothing pulls on the others' chains.
        lengths: For each of them, the qubits in its chain.
        loads: For each of them, the Euclidean norm of its couplings in spins, which is the typical
            torque on its chain. It is zero for a chain of one qubit.
    """

    def __init__(self, bqm: dimod.BinaryQuadraticModel, embedding: EmbeddedStructure) -> None:
        for v in bqm.variables:
            if v not in embedding:
                raise MissingChainError(v)
        self.variables, model = _coupled_part(bqm)
        self.lengths = np.array([len(embedding[v]) for v in self.variables], np.intp)
        embedded = _embed(model, self.variables, embedding)
        self._fields, (*self._ends, self._couplings), _ = embedded.to_numpy_vectors()
        first, second = np.repeat(np.arange(len(model)), self.lengths)[np.stack(self._ends)]
        self._is_in_chain = first == second
        self._chain_of_coupler = first[self._is_in_chain]

        self._model = model.change_vartype(dimod.SPIN)
        self.loads = np.where(self.lengths > 1, _coupling_norms(self._model), 0.0)

    def run(self, strengths: NDArray[np.float64]) -> Outcome:
        """Anneal at these strengths, one for each of `variables`."""
        couplings = self._couplings.copy()
        couplings[self._is_in_chain] = -strengths[self._chain_of_coupler]
        unit = np.abs(couplings).max()
        embedded = dimod.BinaryQuadraticModel.from_numpy_vectors(
            self._fields / unit, (*self._ends, couplings / unit), 0, dimod.SPIN
        )
        reads = min(max(_QUBITS_PER_TRIAL // len(self._fields), 1), _MOST_READS)
        sampleset = SimulatedAnnealingSampler().sample(
            embedded, num_reads=reads, num_sweeps=_SWEEPS, beta_range=_BETA_RANGE, seed=_SEED
        )
        spins = sampleset.record.sample[:, np.argsort(list(sampleset.variables))]
        starts = np.cumsum(self.lengths) - self.lengths
        votes = np.add.reduceat(spins, starts, axis=1, dtype=np.intp)
        broken = np.average((np.abs(votes) < self.lengths).mean(axis=0), weights=self.loads)
        energy = self._model.energies(np.where(votes >= 0, 1, -1)).mean()
        return Outcome(float(broken), float(energy))


def _coupled_part(
    bqm: dimod.BinaryQuadraticModel,
) -> tuple[list[Hashable], dimod.BinaryQuadraticModel]:
    """The variables with a coupling other than zero, and their model by position, in doubles."""
    labels = list(bqm.variables)
    linear, (rows, columns, biases), _ = bqm.to_numpy_vectors(labels)
    linear, biases = linear.astype(np.float64), biases.astype(np.float64)
    if not (np.isfinite(linear).all() and np.isfinite(biases).all()):
        raise ValueError("a chain strength cannot be measured for biases that are NaN or infinite")
    kept = biases != 0
    coupled, ends = np.unique(np.append(rows[kept], columns[kept]), return_inverse=True)
    model = dimod.BinaryQuadraticModel.from_numpy_vectors(
        linear[coupled], (*ends.reshape(2, -1), biases[kept]), 0, bqm.vartype
    )
    return [labels[k] for k in coupled.tolist()], model


def _embed(
    model: dimod.BinaryQuadraticModel, labels: list[Hashable], embedding: EmbeddedStructure
) -> dimod.BinaryQuadraticModel:
    """What `embed_bqm` gives at a strength of zero, in spins, with qubits numbered chain by chain.

    Like Ocean, it spreads biases evenly in the model's own vartype. Ocean's loop would take half of
    the whole measurement on a full chip.
    """
    linear, (rows, columns, biases), _ = model.to_numpy_vectors()
    lengths = np.array([len(embedding[v]) for v in labels], np.intp)
    position = {q: k for k, q in enumerate(q for v in labels for q in embedding[v])}
    ends: list[int] = []
    counts = []
    for row, column in zip(rows.tolist(), columns.tolist(), strict=True):
        before = len(ends)
        for p, q in embedding.interaction_edges(labels[row], labels[column]):
            ends += position[p], position[q]
        if len(ends) == before:
            raise MissingEdgeError(labels[row], labels[column])
        counts.append((len(ends) - before) // 2)
    ends += [position[q] for v in labels for edge in embedding.chain_edges(v) for q in edge]
    couplings = np.zeros(len(ends) // 2)
    couplings[: sum(counts)] = np.repeat(biases / counts, counts)
    quadratic = *np.array(ends, np.intp).reshape(-1, 2).T, couplings
    return dimod.BinaryQuadraticModel.from_numpy_vectors(
        np.repeat(linear / lengths, lengths), quadratic, 0, model.vartype
    ).change_vartype(dimod.SPIN)


def _coupling_norms(model: dimod.BinaryQuadraticModel) -> NDArray[np.float64]:
    _, (rows, columns, biases), _ = model.to_numpy_vectors()
    norms = np.zeros(model.num_variables)
    for ends in rows, columns:
        np.hypot.at(norms, ends, biases)  # a sum of squares could overflow
    return norms
