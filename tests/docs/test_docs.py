"""The manual's code blocks and the docstrings' examples run."""

import doctest
import importlib
import importlib.util
import pkgutil
import re
from pathlib import Path

import pytest

import dimod_poset as dp

ROOT = Path(__file__).parents[2]
PAGES = [ROOT / "README.md", *sorted((ROOT / "docs").rglob("*.md"))]
MODULES = [module.name for module in pkgutil.walk_packages(dp.__path__, "dimod_poset.")]


def code_blocks(page):
    return re.findall(r"^```python\n(.*?)^```", page.read_text("utf-8"), re.DOTALL | re.MULTILINE)


def examples(name):
    return [
        test
        for test in doctest.DocTestFinder().find(importlib.import_module(name))
        if test.examples
    ]


def skip_without_amplify(text):
    if "import amplify" in text and importlib.util.find_spec("amplify") is None:
        pytest.skip("needs the Amplify SDK")


def run_examples(test):
    runner = doctest.DocTestRunner(optionflags=doctest.ELLIPSIS)
    assert runner.run(test, clear_globs=False).failed == 0


@pytest.mark.parametrize(
    "page", list(filter(code_blocks, PAGES)), ids=lambda page: str(page.relative_to(ROOT))
)
def test_code_blocks(page):
    names = {}
    for block in code_blocks(page):
        skip_without_amplify(block)
        if block.startswith(">>>"):
            test = doctest.DocTestParser().get_doctest(block, names, page.name, str(page), 0)
            run_examples(test)
            names = test.globs
        else:
            exec(compile(block, str(page), "exec"), names)


@pytest.mark.parametrize(
    "test", [t for name in MODULES for t in examples(name)], ids=lambda t: t.name
)
def test_docstring_examples(test):
    skip_without_amplify(test.docstring)
    run_examples(test)


@pytest.mark.parametrize("page", PAGES, ids=lambda page: str(page.relative_to(ROOT)))
def test_links_lead_somewhere(page):
    targets = re.findall(r"\]\((?!https?:)([^)#]+)", page.read_text("utf-8"))
    assert [target for target in targets if not (page.parent / target).exists()] == []


def test_the_reference_names_everything_public():
    reference = (ROOT / "docs" / "api.md").read_text("utf-8")
    assert set(dp.__all__) <= set(re.findall(r"auto\w+:: (\w+)", reference))
