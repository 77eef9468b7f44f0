"""A constraint whose square cannot be built is named."""

import os
import subprocess
import sys

import dimod
import pytest

import dimod_poset as dp


def test_one_past_the_limit_is_refused():
    cqm = dimod.CQM()
    cqm.add_variables("BINARY", 100_000)
    cqm.add_constraint([(v, 1) for v in cqm.variables], "==", 10, label="budget")
    with pytest.raises(ValueError, match=r"'budget' spans 100,000 bits.*DecomposeComposite"):
        dp.linearize_cqm(cqm)


@pytest.mark.skipif(sys.platform != "linux", reason="limits the address space")
@pytest.mark.skipif("libasan" in os.getenv("LD_PRELOAD", ""), reason="its allocator would abort")
def test_one_that_exhausts_memory_is_named():
    script = """
import os, resource, dimod, dimod_poset as dp
cqm = dimod.CQM()
cqm.add_variables("BINARY", 12_000)
cqm.add_constraint([(v, 1) for v in cqm.variables], "==", 10, label="budget")
used = int(open("/proc/self/statm").read().split()[0]) * os.sysconf("SC_PAGE_SIZE")
resource.setrlimit(resource.RLIMIT_AS, (used + 2**28,) * 2)
dp.linearize_cqm(cqm, rules=[], num_threads=1)
"""
    ended = subprocess.run([sys.executable, "-c", script], capture_output=True, text=True)
    assert "MemoryError: out of memory: constraint 'budget' spans 12,000 bits" in ended.stderr
