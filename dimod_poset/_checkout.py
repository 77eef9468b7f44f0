"""Lets Python started in a checkout, which has no compiled kernel, use the installed one."""

import importlib.util
import pkgutil
import sys

_PACKAGE = sys.modules["dimod_poset"]

if importlib.util.find_spec("dimod_poset._core") is None:
    _PACKAGE.__path__ = pkgutil.extend_path(_PACKAGE.__path__, "dimod_poset")
if importlib.util.find_spec("dimod_poset._core") is None:
    raise ImportError("dimod_poset's kernel is not built: run `pip install .` in the checkout")
