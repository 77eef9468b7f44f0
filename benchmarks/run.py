"""Measure the tables of docs/benchmarks.md and the README, and print them.

With --data, and without --quick, they are also written into those pages.
"""

import argparse
import importlib
import pkgutil
import time
from pathlib import Path

import pages
import parts
from harness import Blocks, Setup, ignore_advice

ROOT = Path(__file__).parents[1]
PARTS = [module.name for module in pkgutil.iter_modules(parts.__path__)]


def measure(part: str, setup: Setup) -> Blocks:
    """A part's blocks, and one more that says how they were made."""
    start = time.perf_counter()
    blocks = importlib.import_module(f"parts.{part}").measure(setup)
    seconds = time.perf_counter() - start
    origin = f"`run.py {part}` measured this in {seconds:.0f} s on {pages.machine()}."
    return blocks | {f"{part}-origin": origin}


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("parts", nargs="*", metavar="part", help=f"any of {', '.join(PARTS)}")
    parser.add_argument("--data", type=Path, help="public instances, in place of generated ones")
    parser.add_argument("--quick", action="store_true", help="tiny models, to try the command")
    arguments = parser.parse_args()
    if unknown := [name for name in arguments.parts if name not in PARTS]:
        parser.error(f"unknown part {unknown[0]!r}; choose from {', '.join(PARTS)}")
    if arguments.data and not arguments.data.is_dir():
        parser.error(f"{arguments.data} is not a folder")

    ignore_advice()
    setup = Setup(arguments.data, arguments.quick)
    for part in arguments.parts or PARTS:
        blocks = measure(part, setup)
        for name, block in blocks.items():
            if isinstance(block, str):
                print(f"### {name}\n\n{block}\n", flush=True)
        if setup.data and not setup.quick:
            pages.rewrite(ROOT, blocks)


if __name__ == "__main__":
    main()
