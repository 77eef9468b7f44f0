"""Full-size constrained models from the public libraries, or look-alikes."""

from collections.abc import Iterator
from functools import partial
from pathlib import Path
from typing import NamedTuple

import numpy as np

import datasets
import families
from families import Program


class Instance(NamedTuple):
    family: str
    name: str
    program: Program
    best_known: float = np.inf


# The optimum, but for the knapsacks and QPLIB, where it is the best value known to us.
BEST_KNOWN = {
    "QAPLIB, dense": {"qaplib/nug20.txt": 2570, "qaplib/tai20a.txt": 703482},
    "QAPLIB, sparse": {"qaplib/chr20a.txt": 2192, "qaplib/scr20.txt": 110030},
    "TSPLIB": {"tsplib/gr17.tsp": 2085, "tsplib/gr24.tsp": 1272, "tsplib/fri26.tsp": 937},
    "generalised assignment": {
        "gap/c10100.txt": 1402,
        "gap/d05100.txt": 6353,
        "gap/e10100.txt": 11577,
    },
    # The number after a colon counts the file's problems from 0.
    "knapsacks": {
        "mknap/mknapcb2.txt:13": -109383,
        "mknap/mknapcb4.txt:13": -45624,
        "mknap/mknapcb5.txt:3": -61000,
        "mknap/mknapcb7.txt:13": -41041,
    },
    "QPLIB": {
        "qplib/QPLIB_0752.opb": -24071,
        "qplib/QPLIB_3750.opb": 6348,
        "qplib/QPLIB_3803.opb": -7360,
        "qplib/QPLIB_3815.opb": -65,
        "qplib/QPLIB_5962.opb": -6962,
    },
    "MIPLIB": {"miplib/lseu.lp": 1120, "miplib/p0282.lp": 258411, "miplib/stein45.lp": 30},
}
READERS = {
    "qaplib": datasets.read_qaplib,
    "tsplib": datasets.read_tsplib,
    "gap": datasets.read_generalised_assignment,
    "qplib": datasets.read_opb,
    "miplib": datasets.read_lp,
}


def public(folder: Path) -> Iterator[Instance]:
    for family, values in BEST_KNOWN.items():
        for entry, best in values.items():
            file, colon, number = entry.partition(":")
            (path,) = datasets.files(folder, file)
            if number:
                program = families.from_knapsack(datasets.read_multi_knapsacks(path)[int(number)])
            else:
                program = READERS[path.parent.name](path)
            yield Instance(family, path.stem + colon + number, program, best)


def look_alikes(count: int, scale: float) -> Iterator[Instance]:
    makers = {
        "quadratic assignment, dense": families.quadratic_assignment,
        "quadratic assignment, sparse": partial(families.quadratic_assignment, density=0.3),
        "tours": families.tour,
        "generalised assignment": families.agents,
        "knapsacks": partial(families.five_knapsacks, items=40),
    }
    for family, make in makers.items():
        for seed in range(count):
            yield Instance(family, f"seed {seed}", make(np.random.default_rng(seed), scale))


def instances(folder: Path | None, quick: bool) -> list[Instance]:
    if quick:
        return [*look_alikes(1, 0.2)][::2]
    return [*(public(folder) if folder else look_alikes(2, 4))]
