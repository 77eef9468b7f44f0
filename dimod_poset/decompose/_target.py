"""The child as a decomposition sees it: how much it holds, and how it is handed a sub-model."""

import math
import numbers
from collections.abc import Callable, Hashable, Mapping, Sequence
from dataclasses import dataclass
from typing import Any, NamedTuple

import dimod
import numpy as np

from dimod_poset import _core
from dimod_poset._warnings import warn
from dimod_poset.composite._stack import embeds
from dimod_poset.models._arrays import Indices, Reals, Terms, Values
from dimod_poset.models._states import read_bits

Sample = Callable[[dimod.BinaryQuadraticModel], dimod.SampleSet]

_PASS_THE_QPU = (
    "DecomposeComposite grows its own embeddings, so pass the QPU itself, as in "
    "DecomposeComposite(DWaveSampler()), and no EmbeddingComposite"
)


class Answer(NamedTuple):
    """A sampler's reads of a sub-model, with what the call took."""

    reads: Values  # a column for each bit
    qubits: int | None = None
    longest_chain: int | None = None
    chain_break_fraction: float | None = None
    qpu_access_time: float = 0.0


@dataclass(frozen=True)
class Chip:
    """A structured child's working graph, and the biases that it accepts."""

    qubits: list[Hashable]
    couplers: Indices  # by the qubits' positions
    ranges: tuple[float, float, float, float]  # as `Ranges` in cpp/decompose/embed.hpp

    @classmethod
    def read(cls, sampler: Any) -> "Chip":
        """Read a structured sampler."""
        qubits = list(sampler.nodelist)
        if not qubits:
            raise ValueError("the child's working graph has no qubit")
        index = {qubit: position for position, qubit in enumerate(qubits)}
        couplers = np.array([(index[u], index[v]) for u, v in sampler.edgelist], np.int32)
        properties = sampler.properties or {}

        def limits(*names: str, default: float) -> tuple[float, float]:
            given = (properties[name] for name in names if properties.get(name) is not None)
            low, high = next(given, (-default, default))
            return (-low, high) if low < 0 < high else (default, default)

        field = min(limits("h_range", default=2))
        total = min(
            limits("per_group_coupling_range", "per_qubit_coupling_range", default=math.inf)
        )
        ranges = field, *limits("extended_j_range", "j_range", default=1), total
        return cls(qubits, couplers, ranges)

    def graph(self) -> _core.WorkingGraph:
        """The graph for the kernel, which cannot be pickled."""
        return _core.WorkingGraph(len(self.qubits), self.couplers)

    def ask(self, sample: Sample, loop: _core.Loop, chain_strength: Any) -> Answer:
        """Embed the loop's sub-model, have it sampled, and unembed the reads."""
        positions, lengths = loop.chains()
        qubits = [self.qubits[position] for position in positions.tolist()]
        if callable(chain_strength):
            ends = np.cumsum(lengths).tolist()
            starts = [0, *ends[:-1]]
            chains = {k: tuple(qubits[starts[k] : end]) for k, end in enumerate(ends)}
            spins = _as_bqm(loop.terms()).change_vartype(dimod.SPIN)
            chain_strength = read_chain_strength(chain_strength(spins, chains))
        sampleset = sample(_as_bqm(loop.embed(self.ranges, chain_strength), qubits))
        reads, shares_broken = loop.unembed(_read_answer(sampleset, qubits, dimod.SPIN))
        broken = _mean(shares_broken, sampleset)
        return Answer(reads, len(qubits), int(lengths.max()), broken, _access_time(sampleset))


@dataclass(frozen=True)
class Target:
    """What the child can hold."""

    most_variables: int
    chip: Chip | None = None

    @classmethod
    def read(cls, child: Any, max_variables: int | None) -> "Target":
        """Find out how large a sub-model the child takes, or say what is missing."""
        structured = _first_structured(child)
        hides_chip = structured is not None and embeds(child) and not embeds(structured)
        if structured is not None and not hides_chip:
            chip = Chip.read(structured)
            return cls(max_variables or len(chip.qubits), chip)
        if largest := getattr(child, "largest_clique_size", None):
            return cls(min(max_variables or largest, largest))
        if max_variables is None:
            raise ValueError(
                f"{_PASS_THE_QPU}; or else set max_variables"
                if hides_chip
                else f"{type(child).__name__} does not say how large a model it takes, so set "
                "max_variables to the size of a sub-model"
            )
        if hides_chip:
            warn(f"{_PASS_THE_QPU}; that fits more, and is faster")
        return cls(max_variables)


def ask_directly(sample: Sample, loop: _core.Loop) -> Answer:
    """Have the loop's sub-model sampled as it is. A sampler that embeds may say how that went."""
    terms = loop.terms()
    sampleset = sample(_as_bqm(terms))
    reads = _read_answer(sampleset, range(len(terms.linear)), dimod.BINARY)
    embedding = sampleset.info.get("embedding_context", {}).get("embedding") or {}
    lengths = [len(chain) for chain in embedding.values()]
    shares = sampleset.data_vectors.get("chain_break_fraction")
    return Answer(
        reads,
        sum(lengths) or None,
        max(lengths, default=None),
        None if shares is None else _mean(shares, sampleset),
        _access_time(sampleset),
    )


def read_chain_strength(value: Any) -> float:
    """Check a caller's one strength for all chains."""
    if isinstance(value, bool) or not isinstance(value, numbers.Real):
        raise TypeError(f"chain_strength must be a number or a function, not {value!r}")
    if not 0 <= float(value) < math.inf:
        raise ValueError(f"chain_strength must be finite and at least 0, not {value!r}")
    return float(value)


def _first_structured(sampler: Any) -> Any:
    """The sampler, or the first under it, that has a working graph. A lazy embedding has none."""
    while not (isinstance(sampler, dimod.Structured) and sampler.nodelist is not None):
        children = list(getattr(sampler, "children", None) or [])
        if len(children) != 1:
            return None
        sampler = children[0]
    return sampler


def _as_bqm(terms: Terms, labels: list[Hashable] | None = None) -> dimod.BinaryQuadraticModel:
    couplings = terms.rows, terms.columns, terms.biases
    vartype = dimod.SPIN if terms.spin else dimod.BINARY
    return dimod.BQM.from_numpy_vectors(terms.linear, couplings, 0, vartype, variable_order=labels)


def _read_answer(answer: Any, labels: Sequence[Hashable], vartype: dimod.Vartype) -> Values:
    if not isinstance(answer, dimod.SampleSet):
        raise TypeError(f"the child returned {type(answer).__name__}, not a dimod.SampleSet")
    return read_bits(answer, labels, vartype, "the child's samples")


def _mean(shares: Reals, sampleset: dimod.SampleSet) -> float | None:
    counts = sampleset.record.num_occurrences
    return float(shares @ counts / counts.sum()) if counts.sum() else None


def _access_time(sampleset: dimod.SampleSet) -> float:
    timing = sampleset.info.get("timing")
    return float(timing.get("qpu_access_time", 0)) if isinstance(timing, Mapping) else 0.0
