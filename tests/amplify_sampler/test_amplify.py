"""AmplifySampler, through the real SDK with clients that solve in this process.

The SDK's own clients are constructed only to borrow their parameters: even their ``version``
contacts a service.
"""

import json
import runpy
import subprocess
import sys
import threading
import traceback
from concurrent.futures import ThreadPoolExecutor
from datetime import timedelta
from fractions import Fraction
from importlib.util import find_spec
from itertools import product
from math import prod
from pathlib import Path
from types import SimpleNamespace

import dimod
import dimod.testing
import numpy as np
import pytest

import dimod_poset as dp
from dimod_poset.amplify import AmplifySampler
from instances import synthetic

TOKEN = "AE/not-a-real-token"
KINDS = ["Binary", "Ising"]
VARTYPES = ["BINARY", "SPIN"]
LIMITS = {
    "AmplifyAEClient": "time_limit_ms",
    "FixstarsClient": "timeout",
    "FujitsuDA3cClient": "time_limit_sec",
    "FujitsuDA4Client": "time_limit_sec",
    "GurobiClient": "time_limit",
    "LeapHybridCQMSamplerClient": "time_limit",
    "LeapHybridSamplerClient": "time_limit",
    "ToshibaSQBM2Client": "timeout",
}

pytestmark = pytest.mark.filterwarnings("ignore:.*FixstarsClient.*deprecated")


class Client:
    """Records each request, and answers with ``answer(terms)`` or else an exact optimum."""

    version = "test"
    token = TOKEN

    def __init__(self, *kinds, answer=None, parameters=None):
        sdk = pytest.importorskip("amplify")
        kinds = kinds or ["Binary"]
        self.acceptable_degrees = sdk.AcceptableDegrees(dict.fromkeys(kinds, "Quadratic"))
        self.parameters = parameters
        self.answer = answer
        self.requests = []

    def __repr__(self):
        return f"Client({self.token})"

    def solve(self, objective, constraints=None, dry_run=False):
        terms = objective.as_dict()
        self.requests.append(terms)
        states = self.answer(terms) if self.answer else [optimum(terms, objective.variables)]
        return SimpleNamespace(
            _solutions=[(list(state), timedelta(0)) for state in states],
            _execution_time=timedelta(seconds=2),
            _response_time=timedelta(seconds=3),
        )


def optimum(terms, variables):
    """Enumerate in fractions, so that a huge coefficient cannot hide a small one."""
    values = (-1, 1) if variables[0].type.name == "Ising" else (0, 1)
    exact = [(key, Fraction(bias)) for key, bias in terms.items()]
    return min(
        product(values, repeat=len(variables)),
        key=lambda state: sum(bias * prod(state[i] for i in key) for key, bias in exact),
    )


def failing(error, **options):
    def answer(terms):
        raise error

    return Client(answer=answer, **options)


def real_parameters(name):
    return getattr(pytest.importorskip("amplify"), name)().parameters


def pair():
    return dimod.BQM({"a": 1, "b": -2}, {("a", "b"): 4}, 0.5, "BINARY")


def random_model(seed, vartype, dtype=np.float64):
    """Up to six variables, some unused, with unsortable labels or integers out of order."""
    rng = np.random.default_rng(seed)
    labels = [3, "a", ("b", 1), frozenset([0]), 0, 2.5] if seed % 2 else [4, 2, 0, 5, 1, 3]
    bqm = dimod.BQM(vartype, dtype=dtype)
    bqm.add_linear_from((v, int(rng.integers(-3, 4) * rng.integers(2))) for v in labels)
    for _ in range(rng.integers(10)):
        i, j = rng.choice(6, 2, replace=False)
        bqm.add_quadratic(labels[i], labels[j], int(rng.integers(-3, 4)))
    bqm.offset = 7
    return bqm


def assert_solves(client, bqm):
    before = bqm.copy()
    samples = AmplifySampler(client).sample(bqm)
    assert bqm == before
    assert samples.vartype is bqm.vartype
    assert list(samples.variables) == list(bqm.variables)
    assert samples.record.sample.dtype == np.int8
    assert set(samples.record.sample.flat) <= bqm.vartype.value
    assert list(samples.record.energy) == list(bqm.energies(samples))
    assert samples.first.energy == dimod.ExactSolver().sample(bqm).first.energy


class TestSampler:
    def test_api(self):
        client = Client()
        sampler = AmplifySampler(client)
        dimod.testing.assert_sampler_api(sampler)
        assert sampler.client is client
        assert set(sampler.parameters) == {"num_reads", "time_limit"}
        assert sampler.sample_ising({"a": 1}, {("a", "b"): 1}).first.sample == {"a": -1, "b": 1}
        assert sampler.sample_qubo({(0, 0): -1, (0, 1): 2}, num_reads=2).first.energy == -1

    def test_a_decomposition_sends_it_sub_models(self):
        client, bqm = Client(), dimod.generators.ran_r(1, 30, seed=0)
        sampler = dp.DecomposeComposite(AmplifySampler(client), 3, max_variables=6, effort=0)
        answer = sampler.sample(bqm)
        assert len(client.requests) == 3
        assert answer.first.energy < answer.info["decomposition"]["start"]

    def test_install_hint_without_the_sdk(self, monkeypatch):
        monkeypatch.setitem(sys.modules, "amplify", None)
        with pytest.raises(ImportError, match="pip install amplify"):
            AmplifySampler(object())

    def test_importing_does_not_load_the_sdk(self):
        code = "import sys, dimod_poset.amplify; assert 'amplify' not in sys.modules"
        subprocess.run([sys.executable, "-c", code], check=True)

    @pytest.mark.parametrize("client", [None, TOKEN, Client, dimod.ExactSolver()])
    def test_refuses_what_is_not_a_client(self, client):
        pytest.importorskip("amplify")
        with pytest.raises(TypeError, match="must be an Amplify client") as caught:
            AmplifySampler(client)
        assert TOKEN not in str(caught.value)

    def test_unknown_keyword_warns(self):
        sampler = AmplifySampler(Client())
        with pytest.warns(dimod.exceptions.SamplerUnknownArgWarning, match="seed"):
            assert sampler.sample(pair(), seed=1).first.energy == -1.5

    @pytest.mark.parametrize(
        ("name", "value", "error"),
        [("num_reads", value, TypeError) for value in (1.0, "2", True, None)]
        + [("num_reads", value, ValueError) for value in (0, -1)]
        + [("time_limit", value, TypeError) for value in ("1", True, timedelta(seconds=1))]
        + [("time_limit", value, ValueError) for value in (0, -1, 1e-9, 1e13, np.nan, np.inf)]
        + [pytest.param("time_limit", 10**400, ValueError, id="beyond-float")]
        + [("bqm", {(0, 0): 1}, TypeError)],
    )
    def test_bad_argument(self, name, value, error):
        client = Client(parameters=real_parameters("AmplifyAEClient"))
        with pytest.raises(error, match=f"{name} must be"):
            AmplifySampler(client).sample(**{"bqm": pair(), name: value})
        assert not client.requests

    def test_info_is_plain_json_summed_over_reads(self):
        info = AmplifySampler(Client()).sample(pair(), num_reads=np.int64(3)).info
        assert json.loads(json.dumps(info)) == info
        timing = info["timing"]
        assert set(timing) == {"build_time", "execution_time", "response_time", "total_time"}
        assert (timing["execution_time"], timing["response_time"]) == (6, 9)  # As the client says.


class TestModels:
    @pytest.mark.parametrize("kinds", [["Binary"], ["Ising"], KINDS])
    @pytest.mark.parametrize("vartype", VARTYPES)
    @pytest.mark.parametrize("dtype", [np.float64, np.float32, object])
    def test_finds_the_optimum(self, kinds, vartype, dtype):
        for seed in range(10):
            assert_solves(Client(*kinds), random_model(seed, vartype, dtype))

    @pytest.mark.parametrize("seed", range(4))
    def test_views(self, seed):
        assert_solves(Client(), random_model(seed, "BINARY").spin)
        assert_solves(Client(), random_model(seed, "SPIN").binary)

    def test_fractions(self):
        linear, quadratic = {1: Fraction(-1, 3), 0: Fraction(-1, 2)}, {(0, 1): Fraction(5, 7)}
        assert_solves(Client(), dimod.BQM(linear, quadratic, 0, "BINARY", dtype=object))

    @pytest.mark.parametrize("vartype", VARTYPES)
    @pytest.mark.parametrize("couplings", [0, 60, 4000], ids=["linear", "sparse", "dense"])
    def test_client_receives_exactly_the_biases(self, vartype, couplings):
        bqm = dimod.generators.gnm_random_bqm(100, couplings, vartype, random_state=5)
        if couplings:
            bqm.set_quadratic(0, 1, 0)
        client = Client(*KINDS, answer=lambda terms: [])
        AmplifySampler(client).sample(bqm)
        index = bqm.variables.index
        expected = {(index(v),): bias for v, bias in bqm.linear.items()}
        expected |= {tuple(sorted(map(index, key))): b for key, b in bqm.quadratic.items() if b}
        assert client.requests == [expected]

    def test_large_sparse_model_needs_no_matrix(self):
        n = 100_000
        quadratic = ([0], [n - 1], [-3.0])
        bqm = dimod.BQM.from_numpy_vectors(np.zeros(n), quadratic, 0, "BINARY")
        samples = AmplifySampler(Client()).sample(bqm)
        assert list(np.flatnonzero(samples.record.sample[0])) == [0, n - 1]

    @pytest.mark.parametrize("vartype", VARTYPES)
    @pytest.mark.parametrize("quadratic", [{}, {("b", "a"): 0}], ids=["empty", "constant"])
    def test_constant_model_sends_nothing(self, vartype, quadratic):
        bqm, client = dimod.BQM({}, quadratic, 2.5, vartype), Client()
        samples = AmplifySampler(client).sample(bqm, num_reads=3)
        assert list(samples.record.energy) == [2.5] * 3
        assert list(samples.variables) == list(bqm.variables)
        assert set(samples.record.sample.flat) <= bqm.vartype.value
        assert set(samples.info["timing"].values()) == {0}
        assert not client.requests

    @pytest.mark.parametrize("bias", [np.nan, np.inf, -np.inf])
    def test_non_finite_bias(self, bias):
        for name, parts in {
            "linear bias": ({0: bias}, {}, 0),
            "coupling": ({}, {(0, 1): bias}, 0),
            "offset": ({0: 1}, {}, bias),
        }.items():
            with pytest.raises(ValueError, match=f"NaN or infinite {name}"):
                AmplifySampler(Client()).sample(dimod.BQM(*parts, "SPIN"))

    def test_integer_beyond_float(self):
        with pytest.raises(ValueError, match="too large for a float"):
            AmplifySampler(Client()).sample(dimod.BQM({0: 10**400}, {}, 0, "SPIN", dtype=object))


@pytest.mark.parametrize("kind", KINDS)
@pytest.mark.parametrize("vartype", VARTYPES)
class TestScaling:
    @pytest.mark.parametrize("exponent", [-1070, -200, -33, -30, 100, 1016])
    def test_uniformly_tiny_or_huge(self, kind, vartype, exponent):
        client = Client(kind)
        for seed in range(3):
            bqm = random_model(seed, vartype)
            bqm.scale(2.0**exponent)
            assert_solves(client, bqm)
        assert max(abs(bias) for terms in client.requests for bias in terms.values()) < 2**10

    @pytest.mark.parametrize(
        ("huge", "tiny"), [(1, 1e-12), (1e12, 1e-12), (1e30, 1), (1e150, 1e-150), (1e308, 1)]
    )
    def test_huge_bias_keeps_small_ones(self, kind, vartype, huge, tiny):
        bqm = dimod.BQM({"h": huge, "a": -tiny, "b": tiny}, {("a", "b"): -4 * tiny}, 0, vartype)
        bqm.add_linear("c", -tiny)
        client = Client(kind)
        sample = AmplifySampler(client).sample(bqm).first.sample
        assert sample["h"] != 1
        assert sample["c"] == 1
        assert sample["a"] == sample["b"]
        assert len(client.requests[0]) == 5

    def test_range_that_cannot_be_sent(self, kind, vartype):
        with pytest.raises(ValueError, match="span 600 orders of magnitude"):
            AmplifySampler(Client(kind)).sample(dimod.BQM({0: 1e300, 1: 1e-300}, {}, 0, vartype))


def test_scale_exponent_tells_what_was_sent():
    bqm, client = dimod.BQM({0: 3e-20}, {}, 0, "BINARY"), Client()
    exponent = AmplifySampler(client).sample(bqm).info["scale_exponent"]
    assert client.requests == [{(0,): 3e-20 * 2.0**exponent}]


def test_small_bias_left_by_a_change_of_vartype():
    # In binary form, "a" has a linear bias of -2**-39, which alone decides its value.
    bqm = dimod.BQM({"a": 1 - 2.0**-40, "b": 3}, {("a", "b"): 1}, 0, "SPIN")
    assert_solves(Client("Binary"), bqm)


class TestReads:
    def test_each_read_is_the_best_of_one_solve(self):
        histories = iter([[(1, 1), (0, 1), (1, 0)], [(1, 1)], [], [(1, 0), (0, 0)]])
        client = Client(answer=lambda terms: next(histories))
        record = AmplifySampler(client).sample(pair(), num_reads=4).record
        assert record.sample.tolist() == [[0, 1], [1, 1], [0, 0]]
        assert list(record.energy) == [-1.5, 3.5, 0.5]
        assert list(record.num_occurrences) == [1, 1, 1]

    def test_best_is_judged_by_the_model(self):
        # As spins both states have the same energy in floats; as bits they differ.
        bqm = dimod.BQM({0: 1e30, 1: -1}, {}, 0, "BINARY")
        client = Client("Ising", answer=lambda terms: [(-1, -1), (-1, 1), (-1, -1)])
        assert AmplifySampler(client).sample(bqm).first.energy == -1

    @pytest.mark.parametrize("vartype", VARTYPES)
    def test_no_solution(self, vartype):
        bqm = pair().change_vartype(vartype, inplace=False)
        samples = AmplifySampler(Client(answer=lambda terms: [])).sample(bqm, num_reads=2)
        assert samples.record.sample.shape == (0, 2)
        assert (list(samples.variables), samples.vartype) == (["a", "b"], bqm.vartype)
        assert samples.info["timing"]["execution_time"] == 4

    @pytest.mark.filterwarnings("ignore:Substituting variable")
    def test_nearly_integral_values(self):
        client = Client(answer=lambda terms: [(1e-9, 0.999999)])
        assert AmplifySampler(client).sample(pair()).first.sample == {"a": 0, "b": 1}


class TestTimeLimit:
    @pytest.mark.parametrize(("name", "setting"), LIMITS.items())
    @pytest.mark.parametrize("previous", [None, timedelta(seconds=7)])
    def test_holds_for_one_call(self, name, setting, previous):
        parameters, seen = real_parameters(name), []
        setattr(parameters, setting, previous)

        def answer(terms):
            seen.append(getattr(parameters, setting))
            return []

        sampler = AmplifySampler(Client(answer=answer, parameters=parameters))
        sampler.sample(pair(), time_limit=np.float32(2), num_reads=2)
        sampler.sample(pair())
        assert seen == [timedelta(seconds=2), timedelta(seconds=2), previous]

    @pytest.mark.parametrize("error", [RuntimeError("500: down"), KeyboardInterrupt()])
    def test_restored_after_an_error(self, error):
        parameters = real_parameters("AmplifyAEClient")
        parameters.time_limit_ms = 250
        with pytest.raises(type(error)):
            AmplifySampler(failing(error, parameters=parameters)).sample(pair(), time_limit=3)
        assert parameters.time_limit_ms == timedelta(milliseconds=250)

    def test_restoring_does_not_drift(self):
        parameters = real_parameters("GurobiClient")
        sampler = AmplifySampler(Client(parameters=parameters))
        for milliseconds in range(1000, 1050):
            parameters.time_limit = milliseconds / 1000
            before = parameters.time_limit
            sampler.sample(pair(), time_limit=1)
            assert parameters.time_limit == before

    @pytest.mark.parametrize("name", [None, "DWaveSamplerClient", "HitachiClient"])
    def test_client_without_the_setting(self, name):
        client = Client(parameters=name and real_parameters(name))
        for bqm in pair(), dimod.BQM("SPIN"):
            with pytest.raises(ValueError, match="Client cannot take time_limit=1: its param"):
                AmplifySampler(client).sample(bqm, time_limit=1)
        assert not client.requests

    @pytest.mark.parametrize(
        ("name", "seconds", "reason"),
        [("FujitsuDA4Client", 0.5, "must be in"), ("FixstarsClient", 1e-4, "down to zero")],
    )
    def test_limit_the_client_cannot_hold(self, name, seconds, reason):
        client = Client(parameters=real_parameters(name))
        with pytest.raises(ValueError, match=f"cannot take time_limit=.*{reason}"):
            AmplifySampler(client).sample(pair(), time_limit=seconds)
        assert getattr(client.parameters, LIMITS[name]) is None
        assert not client.requests

    def test_threads_keep_their_own_limits(self):
        parameters, seen = real_parameters("AmplifyAEClient"), {}

        def answer(terms):
            threading.Event().wait(0.01)  # Gives the other threads a chance to interfere.
            seen[terms[0,]] = parameters.time_limit_ms.total_seconds()
            return []

        sampler = AmplifySampler(Client(answer=answer, parameters=parameters))
        with ThreadPoolExecutor(4) as pool:
            list(pool.map(lambda k: sampler.sample_qubo({(0, 0): k}, time_limit=k), [1, 2, 3, 4]))
        assert seen == {1: 1, 2: 2, 3: 3, 4: 4}
        assert parameters.time_limit_ms is None


class StatusError(Exception):
    def __init__(self, status, body):
        super().__init__(f"{status}: {body}")


def chained(error, **links):
    for name, value in links.items():
        setattr(error, f"__{name}__", value)
    return error


class TestErrors:
    def test_service_error_passes_untouched(self):
        error = RuntimeError("401: Unauthorized")
        with pytest.raises(RuntimeError) as caught:
            AmplifySampler(failing(error)).sample(pair())
        assert caught.value is error

    @pytest.mark.parametrize("error", [RuntimeError("KeyboardInterrupt"), KeyboardInterrupt()])
    def test_ctrl_c(self, error):
        client = failing(error)
        with pytest.raises(KeyboardInterrupt):
            AmplifySampler(client).sample(pair(), num_reads=3)
        assert len(client.requests) == 1

    @pytest.mark.parametrize(
        ("error", "kind"),
        [
            (RuntimeError(f"401: bad {TOKEN}"), RuntimeError),
            (ConnectionError(f"401: /solve?key={TOKEN.replace('/', '%2F')}"), ConnectionError),
            (StatusError(401, TOKEN), RuntimeError),
            (chained(ValueError("401: no"), cause=OSError(TOKEN)), ValueError),
            (chained(ValueError("401: no"), context=OSError(TOKEN), cause=None), ValueError),
            (chained(ValueError("401: no"), notes=[TOKEN]), ValueError),
            (ExceptionGroup("401: no", [OSError(TOKEN)]), RuntimeError),
        ],
    )
    def test_token_is_redacted(self, error, kind):
        with pytest.raises(kind, match="401: ") as caught:
            AmplifySampler(failing(error)).sample(pair())
        link = caught.value
        while link is not None:
            assert TOKEN[3:] not in repr(link) + "".join(traceback.format_exception(link))
            assert link.__context__ is None
            link = link.__cause__

    def test_token_is_not_shown(self, caplog, capfd):
        caplog.set_level("DEBUG")
        sampler = AmplifySampler(Client())
        samples = sampler.sample(pair())
        assert TOKEN not in repr([sampler, sampler.properties, samples, caplog.text])
        assert TOKEN not in "".join(capfd.readouterr())


def test_composite_sends_the_sparse_model():
    bqm, client = synthetic(8, 2, 0), Client()
    samples = dp.LinearizeComposite(AmplifySampler(client)).sample(bqm, num_reads=2)
    assert len(client.requests) == len(samples) == 2
    assert sum(len(key) == 2 for key in client.requests[0]) < bqm.num_interactions
    assert samples.first.energy == dimod.ExactSolver().sample(bqm).first.energy
    assert {"timing", "linearization"} <= set(samples.info)


@pytest.mark.skipif(not find_spec("amplify"), reason="needs the Amplify SDK")
def test_example_runs_offline(monkeypatch, capsys):
    path = Path(__file__).parents[2] / "examples" / "amplify_sampler.py"
    monkeypatch.setattr(sys, "argv", [str(path)])
    runpy.run_path(str(path), run_name="__main__")
    assert "LocalClient" in capsys.readouterr().out
