"""Writes measured tables into the manual, each between two markers that carry its name."""

import os
import platform
import re
from importlib.metadata import version
from pathlib import Path

from harness import Blocks

PAGES = ["docs/benchmarks.md", "README.md"]
BLOCK = re.compile(r"<!-- begin (?P<name>[\w-]+) -->\n.*?<!-- end (?P=name) -->", re.DOTALL)


def machine() -> str:
    processor, details = platform.processor() or platform.machine(), Path("/proc/cpuinfo")
    if details.exists() and (found := re.search(r"model name\s*: (.+)", details.read_text())):
        processor = found[1].strip()
    return (
        f"{os.cpu_count()} cores ({processor}), with {platform.system()}, "
        f"Python {platform.python_version()} and dimod {version('dimod')}"
    )


def marked_names(root: Path) -> set[str]:
    texts = ((root / page).read_text("utf-8") for page in PAGES)
    return {block["name"] for text in texts for block in BLOCK.finditer(text)}


def rewrite(root: Path, blocks: Blocks) -> None:
    """Replace these blocks wherever a page marks them, and leave all other text as it is."""
    texts = {name: block for name, block in blocks.items() if isinstance(block, str)}
    if missing := sorted(texts.keys() - marked_names(root)):
        raise SystemExit(f"no page has the marker <!-- begin {missing[0]} -->")

    def renewed(block: re.Match) -> str:
        name = block["name"]
        if name not in texts:
            return block[0]
        return f"<!-- begin {name} -->\n\n{texts[name]}\n\n<!-- end {name} -->"

    for page in PAGES:
        path = root / page
        path.write_text(BLOCK.sub(renewed, path.read_text("utf-8")), "utf-8")
    for name in blocks.keys() - texts.keys():
        blocks[name].savefig(root / "docs" / f"{name}.png", dpi=100)
