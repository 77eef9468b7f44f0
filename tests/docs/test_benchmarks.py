"""The benchmark command runs in its quick mode, and writes each table where it belongs."""

import re
import shutil
import subprocess
import sys
from pathlib import Path

import dimod
import numpy as np
import pytest
from matplotlib.figure import Figure

import pages
from simulated_qpu import SimulatedQPU, working_graph

ROOT = Path(__file__).parents[2]


def texts(root):
    return [(root / page).read_text("utf-8") for page in pages.PAGES]


@pytest.mark.skipif(sys.platform != "linux", reason="it reads /proc and calls c++")
def test_the_quick_mode_prints_just_the_marked_tables_and_writes_nothing():
    before = texts(ROOT)
    command = [sys.executable, ROOT / "benchmarks" / "run.py", "--quick"]
    finished = subprocess.run(command, capture_output=True, encoding="utf-8", errors="replace")
    assert finished.returncode == 0, finished.stderr
    printed = re.findall(r"^### (\S+)$", finished.stdout, re.MULTILINE)
    assert sorted(printed) == sorted(pages.marked_names(ROOT))
    assert texts(ROOT) == before


@pytest.fixture
def copy(tmp_path):
    (tmp_path / "docs").mkdir()
    for page in pages.PAGES:
        shutil.copy(ROOT / page, tmp_path / page)
    return tmp_path


def test_a_block_replaces_its_own_text_and_no_other(copy):
    for text in "| first \\* |", "| second \\* |":
        pages.rewrite(copy, {"memory": text, "gaps": Figure()})
    old, new = (texts(root)[0].split("<!-- begin memory -->") for root in (ROOT, copy))
    assert new[0] == old[0]
    assert new[1] == "\n\n| second \\* |\n\n" + old[1][old[1].index("<!-- end memory -->") :]
    assert (copy / "docs" / "gaps.png").exists()


def test_a_block_without_markers_is_refused_by_name(copy):
    with pytest.raises(SystemExit, match="begin unheard-of"):
        pages.rewrite(copy, {"memory": "new", "unheard-of": "text"})
    assert texts(copy) == texts(ROOT)


def test_the_simulated_chips_have_their_documented_yield():
    assert [len(working_graph(name)) for name in ("Advantage", "Advantage2")] == [5627, 4577]


def test_the_simulated_chip_loses_a_small_bias_beside_a_large_one():
    qpu = SimulatedQPU(size=1)
    small, large = qpu.nodelist[:2]

    def mean_spin(h):
        sampleset = qpu.sample(dimod.BQM(h, {}, 0, "SPIN"), num_reads=200)
        return np.mean(sampleset.samples()[:, small])

    assert mean_spin({small: 1}) == -1
    assert abs(mean_spin({small: 1, large: 1e6})) < 0.6
