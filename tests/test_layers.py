"""Imports point one way, and loading the plugin imports nothing heavy."""

import ast
import subprocess
import sys

import pytest

from support import ROOT

FORBIDDEN = {
    "core": ("qgis", "PyQt5", "PyQt6", "processing", "caposaldo.algorithms", "caposaldo.ui"),
    "algorithms": ("PyQt5", "PyQt6", "qgis.gui", "caposaldo.ui", "pyproj"),
    "ui": ("PyQt5", "PyQt6", "pyproj"),
}
ORACLES = ("erfa", "ppigrf", "pygeomag", "ephem", "mgrs", "geographiclib", "pandas")


def imports(path):
    package = ["caposaldo", *path.relative_to(ROOT).parts[:-1]]
    for node in ast.walk(ast.parse(path.read_text(encoding="utf-8"))):
        if isinstance(node, ast.Import):
            yield from (alias.name for alias in node.names)
        elif isinstance(node, ast.ImportFrom):
            base = package[: len(package) - node.level + 1] if node.level else []
            yield from (".".join(filter(None, [*base, node.module, alias.name])) for alias in node.names)


@pytest.mark.parametrize("layer", FORBIDDEN)
def test_imports_point_one_way(layer):
    wrong = [
        (path.name, name)
        for path in (ROOT / layer).rglob("*.py")
        for name in imports(path)
        if any(f"{name}.".startswith(f"{prefix}.") for prefix in (*FORBIDDEN[layer], *ORACLES))
    ]
    assert wrong == []


def test_loading_the_provider_imports_nothing_heavy():
    code = """if True:
        import sys, caposaldo
        heavy = {"numpy", "pyproj", "scipy", "osgeo"}
        assert not {"qgis", *heavy} & set(sys.modules)
        from qgis.core import QgsApplication
        application = QgsApplication([], False)
        sys.modules["processing"] = None  # Processing itself imports GDAL and numpy.
        heavy -= {"numpy"} & set(sys.modules)  # In 3.40 qgis.core has imported it by now.
        plugin = caposaldo.classFactory(None)
        plugin.initProcessing()
        for algorithm in application.processingRegistry().providerById("caposaldo").algorithms():
            algorithm.shortHelpString()
        print(sorted(heavy & set(sys.modules)), flush=True)
        plugin.unload()
        print(application.processingRegistry().providerById("caposaldo"), flush=True)
    """
    done = subprocess.run([sys.executable, "-c", code], capture_output=True, text=True, timeout=120)
    assert done.stdout.split() == ["[]", "None"], done.stderr
