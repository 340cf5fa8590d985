"""The examples in core's docstrings run."""

import doctest
import importlib
import pkgutil

from caposaldo import core


def test_examples_in_docstrings_hold():
    modules = [importlib.import_module(info.name) for info in pkgutil.walk_packages(core.__path__, "caposaldo.core.")]
    results = {module.__name__: doctest.testmod(module) for module in modules}
    assert [name for name, result in results.items() if result.failed] == []
    assert sum(result.attempted for result in results.values()) > 10
