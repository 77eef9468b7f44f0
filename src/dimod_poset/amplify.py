"""Fixstars Amplify as a dimod sampler."""

import math
import numbers
import threading
import time
import traceback
from collections.abc import Iterator
from contextlib import contextmanager, suppress
from dataclasses import dataclass, replace
from datetime import timedelta
from itertools import pairwise
from typing import Any, Self
from urllib.parse import quote

import dimod
import numpy as np
from numpy.typing import NDArray

__all__ = ["AmplifySampler"]

# The SDK's clients name this setting in four ways, in mixed units, but all take a timedelta.
_TIME_LIMIT_NAMES = ("time_limit_ms", "time_limit_sec", "time_limit", "timeout")
_SDK_TIMINGS = ("execution_time", "response_time", "total_time")

# Magnitudes of biases, as powers of two.
_FLOOR = -30  # The SDK silently drops coefficients of 1e-10, about 2**-33, or less.
_LARGE = 60  # Solvers that work in 64-bit integers, or take 1e20 for infinity, fail above this.
_CEILING = 1020  # Doubles end at 2**1024, and a change of vartype can multiply a bias by 4.

# A matrix takes 8 n**2 bytes however few its terms, but is filled much faster than a polynomial.
_MAX_CELLS_PER_COUPLING = 32


class AmplifySampler(dimod.Sampler):  # type: ignore[misc]
    """A dimod sampler that solves through a Fixstars Amplify client.

    The Amplify SDK is installed separately and has its own licence terms. This wrapper is tested
    with the SDK and local clients; it has not been run against the live service.

    Args:
        client: An ``amplify.AmplifyAEClient``, any other client of the SDK, or an object that
            follows ``amplify.CustomClientProtocol``. It is used as configured, and not copied.

    Raises:
        ImportError: If the SDK is not installed.
        TypeError: If ``client`` is not an Amplify client.
    """

    def __init__(self, client: Any) -> None:
        _import_sdk()
        # Ask the class first: a property of a real client may contact its service.
        if isinstance(client, type) or not all(
            hasattr(type(client), name) or hasattr(client, name)
            for name in ("acceptable_degrees", "solve")
        ):
            # Name only the type, because the likeliest wrong argument is the token itself.
            raise TypeError(
                "client must be an Amplify client instance, such as amplify.AmplifyAEClient(), "
                f"not {type(client).__name__}"
            )
        self._client = client
        self._lock = threading.RLock()
        self._parameters: dict[str, list[str]] = {"num_reads": [], "time_limit": []}
        self._properties = {"client": type(client).__name__}

    @property
    def client(self) -> Any:
        """The Amplify client."""
        return self._client

    @property
    def parameters(self) -> dict[str, list[str]]:
        """The keywords that :meth:`sample` accepts."""
        return self._parameters

    @property
    def properties(self) -> dict[str, str]:
        """The name of the client's class, under ``"client"``."""
        return self._properties

    def sample(
        self,
        bqm: dimod.BinaryQuadraticModel,
        *,
        num_reads: int = 1,
        time_limit: float | None = None,
        **kwargs: Any,
    ) -> dimod.SampleSet:
        """Minimise a binary quadratic model.

        Args:
            bqm: The model, of either vartype and with any labels. It is not changed.
            num_reads: The number of solves, each a request of its own.
            time_limit: Seconds for each solve of this call. By default the client's setting holds.
            **kwargs: Ignored, with dimod's usual warning.

        Returns:
            The best solution of each solve that found one, in order, with the energies of ``bqm``.
            ``info["timing"]`` holds times in seconds, and the biases were sent multiplied by
            ``2 ** info["scale_exponent"]``.

        Raises:
            TypeError: If an argument has the wrong type.
            ValueError: If ``num_reads`` or ``time_limit`` is not positive, the client cannot take
                the time limit, or the biases are not finite or span too wide a range.
        """
        self.remove_unknown_kwargs(**kwargs)
        if not isinstance(bqm, dimod.BinaryQuadraticModel):
            raise TypeError(f"bqm must be a BinaryQuadraticModel, not {type(bqm).__name__}")
        if isinstance(num_reads, bool) or not isinstance(num_reads, numbers.Integral):
            raise TypeError(f"num_reads must be an integer, not {type(num_reads).__name__}")
        if num_reads < 1:
            raise ValueError(f"num_reads must be at least 1, not {num_reads}")
        limit = None if time_limit is None else _as_duration(time_limit)

        try:
            # The limit is set on the client, where another thread's call would otherwise see it.
            with self._lock, _limited(self._client, limit):
                samples, info = _solve(bqm, self._client, int(num_reads))
        except Exception as error:
            substitute = _substitute(error, self._client)
            if substitute is None:
                raise
        else:
            return dimod.SampleSet.from_samples_bqm(
                (samples, bqm.variables), bqm, info=info, sort_labels=False
            )
        # Raised out here because "from None" would only hide the original, not let go of it.
        raise substitute


@dataclass(frozen=True)
class _Terms:
    """A model on positions, without its offset, and multiplied by ``2 ** exponent``."""

    vartype: dimod.Vartype
    linear: NDArray[np.float64]
    rows: NDArray[np.intp]
    columns: NDArray[np.intp]
    quadratic: NDArray[np.float64]
    exponent: int = 0

    @classmethod
    def from_bqm(cls, bqm: dimod.BinaryQuadraticModel) -> Self:
        """Read the non-zero biases in double precision, refusing any that is not finite."""
        linear, (rows, columns, quadratic), offset = bqm.to_numpy_vectors(sort_labels=False)
        try:
            linear, quadratic, offset = (np.asarray(b, float) for b in (linear, quadratic, offset))
        except OverflowError:
            raise ValueError("the model has a bias too large for a float") from None
        for name, biases in ("linear bias", linear), ("coupling", quadratic), ("offset", offset):
            if not np.isfinite(biases).all():
                raise ValueError(f"the model has a NaN or infinite {name}")
        used = quadratic != 0
        rows, columns = (np.asarray(index[used], np.intp) for index in (rows, columns))
        return cls(bqm.vartype, linear, rows, columns, quadratic[used])

    def rescaled(self) -> Self:
        """Bring the biases into the SDK's range by a power of two, which rounds nothing."""
        sizes = np.abs(np.concatenate([self.linear[self.linear != 0], self.quadratic]))
        if not sizes.size:
            return self
        low, high = (math.frexp(size)[1] - 1 for size in (sizes.min(), sizes.max()))
        shift = 0
        if low < _FLOOR:
            shift = max(_FLOOR - low, -high)  # Clear the floor, and lift the largest to 1 at least.
        elif high > _LARGE:
            shift = min(0, -low)  # Come down only until the smallest is 1.
        # The sum of all the terms must not overflow either.
        shift = min(shift, _CEILING - sizes.size.bit_length() - high)
        if low + shift < _FLOOR:
            raise ValueError(
                f"the biases span {(high - low) * math.log10(2):.0f} orders of magnitude, so the "
                "Amplify SDK would drop the smallest or overflow on the largest; "
                "set the negligible ones to zero"
            )
        return replace(
            self,
            linear=np.ldexp(self.linear, shift),
            quadratic=np.ldexp(self.quadratic, shift),
            exponent=self.exponent + shift,
        )

    def in_other_vartype(self) -> Self:
        """Substitute ``s = 2 x - 1``, or its inverse."""
        n = len(self.linear)
        sums = sum(np.bincount(index, self.quadratic, n) for index in (self.rows, self.columns))
        if self.vartype is dimod.SPIN:
            vartype, linear, quadratic = dimod.BINARY, 2 * (self.linear - sums), 4 * self.quadratic
        else:
            vartype, linear, quadratic = dimod.SPIN, self.linear / 2 + sums / 4, self.quadratic / 4
        return replace(self, vartype=vartype, linear=linear, quadratic=quadratic)


def _import_sdk() -> Any:
    try:
        import amplify
    except ModuleNotFoundError as error:
        if error.name != "amplify":
            raise
        raise ModuleNotFoundError(
            "AmplifySampler needs the Fixstars Amplify SDK, which has its own licence terms. "
            "Install it with `pip install amplify`, or with `pip install '.[amplify]'` in a "
            "checkout of dimod-poset.",
            name="amplify",
        ) from None
    return amplify


def _solve(
    bqm: dimod.BinaryQuadraticModel, client: Any, num_reads: int
) -> tuple[NDArray[np.int8], dict[str, Any]]:
    """Return the best solution of each solve, a row each, and the sample set's ``info``."""
    sdk = _import_sdk()
    start = time.perf_counter()
    terms = _Terms.from_bqm(bqm).rescaled()
    timing = dict.fromkeys(("build_time", *_SDK_TIMINGS), 0.0)

    if terms.linear.any() or terms.quadratic.size:
        if _needs_other_vartype(client, terms.vartype):
            # The SDK would convert too, but slowly, and drop the small biases that result.
            terms = terms.in_other_vartype().rescaled()
        variables, objective = _polynomial(terms)
        timing["build_time"] = time.perf_counter() - start

        result = sdk.solve(objective, client, num_solves=num_reads)
        timing.update({name: getattr(result, name).total_seconds() for name in _SDK_TIMINGS})
        reads = [_best(bqm, variables, solve) for solve in result.split if len(solve)]
        samples = np.array(reads, np.int8).reshape(len(reads), bqm.num_variables)
    else:
        # Every state of a constant model is optimal, so there is nothing to ask.
        samples = np.full((num_reads, bqm.num_variables), min(bqm.vartype.value), np.int8)
    return samples, {"timing": timing, "scale_exponent": terms.exponent}


def _best(bqm: dimod.BinaryQuadraticModel, variables: Any, solve: Any) -> NDArray[np.int8]:
    """Pick one read from a solve, whose solutions are a history and not independent reads."""
    # One threshold reads both vartypes, and the 0.999999 of a continuous solver.
    ones = np.array([variables.evaluate(solution.values) > 0.5 for solution in solve])
    states = np.where(ones, 1, min(bqm.vartype.value)).astype(np.int8)
    # In the other vartype a huge bias can hide small ones from the SDK's own ranking.
    best: NDArray[np.int8] = states[np.argmin(bqm.energies((states, bqm.variables)))]
    return best


def _variable_type(vartype: dimod.Vartype) -> Any:
    types = _import_sdk().VariableType
    return types.Ising if vartype is dimod.SPIN else types.Binary


def _needs_other_vartype(client: Any, vartype: dimod.Vartype) -> bool:
    degree = _import_sdk().Degree
    degrees = client.acceptable_degrees.objective
    accepted = [
        candidate
        for candidate in (dimod.BINARY, dimod.SPIN)
        if degrees[_variable_type(candidate)] not in (degree.Zero, degree.Linear)
    ]
    return bool(accepted) and vartype not in accepted


def _polynomial(terms: _Terms) -> tuple[Any, Any]:
    """Return the SDK's array of variables and the objective over it."""
    sdk = _import_sdk()
    generator, kind, n = sdk.VariableGenerator(), _variable_type(terms.vartype), len(terms.linear)

    if n * n <= _MAX_CELLS_PER_COUPLING * terms.quadratic.size:
        matrix = generator.matrix(kind, n)
        matrix.linear[:] = terms.linear
        matrix.quadratic[terms.rows, terms.columns] = terms.quadratic
        # As a polynomial, so that no client is handed the zeros.
        return matrix.variable_array, matrix.to_poly()

    x = generator.array(kind, n)
    objective = sdk.einsum("i,i->", terms.linear, x)
    if terms.quadratic.size:
        left, right = x.take(terms.rows.tolist()), x.take(terms.columns.tolist())
        objective += sdk.einsum("i,i,i->", terms.quadratic, left, right)
    return x, objective


def _as_duration(seconds: object) -> timedelta:
    if isinstance(seconds, bool) or not isinstance(seconds, numbers.Real):
        raise TypeError(f"time_limit must be a number of seconds, not {type(seconds).__name__}")
    with suppress(OverflowError):
        # A timedelta counts microseconds, and the SDK's own counter wraps on absurd limits.
        if 1e-6 <= float(seconds) <= 1e9:
            return timedelta(seconds=float(seconds))
    raise ValueError(f"time_limit must be positive, from 1e-6 to 1e9 seconds, not {seconds}")


@contextmanager
def _limited(client: Any, limit: timedelta | None) -> Iterator[None]:
    """Set the client's time limit, and put the old one back on the way out."""
    if limit is None:
        yield
        return
    settings = getattr(client, "parameters", None)
    name = next((name for name in _TIME_LIMIT_NAMES if hasattr(settings, name)), None)
    refusal = f"{type(client).__name__} cannot take time_limit={limit.total_seconds():g}"
    if name is None:
        raise ValueError(f"{refusal}: its parameters have none of {', '.join(_TIME_LIMIT_NAMES)}")

    previous = getattr(settings, name)
    try:
        setattr(settings, name, limit)
    except (AttributeError, TypeError, ValueError) as error:
        raise ValueError(f"{refusal}: {error}") from error
    try:
        if getattr(settings, name) == timedelta(0):
            raise ValueError(f"{refusal}: its {name} rounds that down to zero")
        yield
    finally:
        setattr(settings, name, previous)
        # Some clients store a float and truncate it when read, losing a microsecond on each trip.
        if isinstance(previous, timedelta) and getattr(settings, name) != previous:
            setattr(settings, name, previous + timedelta(microseconds=1))


def _substitute(error: Exception, client: Any) -> BaseException | None:
    """Return what to raise in place of an error, or None if it can pass as it is."""
    # This is how the SDK reports Ctrl-C during a request.
    if isinstance(error, RuntimeError) and str(error).startswith("KeyboardInterrupt"):
        return KeyboardInterrupt()

    token = getattr(client, "token", None)
    if not isinstance(token, str) or not token.strip():
        return None
    spellings = (token.strip(), quote(token.strip(), safe=""))

    def redact(text: str) -> str:
        for spelling in spellings:
            text = text.replace(spelling, "[redacted]")
        return text

    chain: list[BaseException] = [error]
    for link in chain:
        for earlier in link.__cause__, link.__context__:
            if earlier is not None and not any(earlier is seen for seen in chain):
                chain.append(earlier)
    shown = "".join(repr(link) + "".join(traceback.format_exception(link)) for link in chain)
    if redact(shown) == shown:
        return None

    # Fresh exceptions, since an old one may also hold the token in its attributes and frames.
    copies = [_with_message(type(link), redact(str(link))) for link in chain]
    for later, cause in pairwise(copies):
        later.__cause__ = cause
    return copies[0]


def _with_message(kind: type[BaseException], message: str) -> BaseException:
    """Return an exception of this type, or a RuntimeError if a message alone cannot make one."""
    with suppress(Exception):
        return kind(message)
    return RuntimeError(f"{kind.__name__}: {message}")
