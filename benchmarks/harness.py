"""What the benchmarks share. Each module beside this one has ``cases(folder)``, which yields :class:`Row` values.

Every contender runs in a process of its own, so that its peak memory is its own too.
"""

from __future__ import annotations

import compileall
import os
import statistics
import subprocess
import sys
import tempfile
import textwrap
import time
from collections.abc import Callable, Sequence
from dataclasses import dataclass
from pathlib import Path

ROOT = Path(__file__).resolve().parent.parent
REPEATS = int(os.environ.get("CAPOSALDO_REPEATS", "3"))

_home = tempfile.TemporaryDirectory(prefix="caposaldo-benchmarks-")
(Path(_home.name) / "caposaldo").symlink_to(ROOT)
sys.path.insert(0, _home.name)
os.environ.update(PYTHONPATH=_home.name, CAPOSALDO_CACHE=f"{_home.name}/cache", QT_QPA_PLATFORM="offscreen")
# An installed plugin is compiled on its first start, and never again.
for _folder in ("core", "algorithms", "ui"):
    compileall.compile_dir(ROOT / _folder, quiet=1)

_QGIS = f"""
import os, sys
os.environ["QGIS_CUSTOM_CONFIG_PATH"] = {_home.name!r}
from qgis.core import QgsApplication
application = QgsApplication([], False)
application.initQgis()
sys.path.append(QgsApplication.pkgDataPath() + "/python/plugins")
import processing
from qgis.analysis import QgsNativeAlgorithms
from caposaldo.algorithms.provider import CaposaldoProvider
providers = [QgsNativeAlgorithms(), CaposaldoProvider()]
for provider in providers:
    application.processingRegistry().addProvider(provider)
"""


@dataclass(frozen=True)
class Measure:
    """The median time of the repeats, and their highest resident memory."""

    seconds: float
    peak_mb: float


@dataclass(frozen=True)
class Row:
    """One line of the table."""

    job: str
    ours: Measure
    peer_name: str = ""
    peer: Measure | None = None
    target: str = ""


def command(arguments: Sequence[object], before: Callable[[], None] | None = None, repeats: int = REPEATS) -> Measure:
    """Time a whole program. ``before`` runs ahead of each repeat, to remove an old output."""
    return _measure([str(argument) for argument in arguments], before, repeats, is_self_timed=False)


def python(timed: str, setup: str = "", before: Callable[[], None] | None = None, repeats: int = REPEATS) -> Measure:
    """Time the code ``timed`` after ``setup``, in a new interpreter."""
    lines = [
        textwrap.dedent(setup),
        "import os, time as _time\n_start = _time.perf_counter()",
        textwrap.dedent(timed),
        "print(_time.perf_counter() - _start, flush=True)\nos._exit(0)",
    ]
    return _measure([sys.executable, "-c", "\n".join(lines)], before, repeats, is_self_timed=True)


def algorithm(
    name: str, parameters: dict[str, object], before: Callable[[], None] | None = None, repeats: int = REPEATS
) -> Measure:
    """Time the first ``processing.run`` of an algorithm in a started QGIS."""
    plain = {key: str(value) if isinstance(value, Path) else value for key, value in parameters.items()}
    return python(f"processing.run({name!r}, {plain!r})", _QGIS, before, repeats)


def idle_qgis() -> Measure:
    """A started QGIS that does nothing: the floor of :func:`algorithm`'s memory."""
    return python("pass", _QGIS, repeats=1)


def _measure(arguments: list[str], before: Callable[[], None] | None, repeats: int, is_self_timed: bool) -> Measure:
    times, peaks = [], []
    for _ in range(repeats):
        if before:
            before()
        with tempfile.NamedTemporaryFile("r") as peak:
            start = time.perf_counter()
            # GNU time is a small parent: a child of ours would begin with our own peak.
            done = subprocess.run(["time", "-f", "%M", "-o", peak.name, *arguments], capture_output=True, text=True)
            elapsed = time.perf_counter() - start
            if done.returncode:
                raise RuntimeError(f"{arguments[0]} failed:\n{done.stderr[-2000:]}")
            peaks.append(int(peak.read().split()[-1]) / 1024)
        times.append(float(done.stdout.split()[-1]) if is_self_timed else elapsed)
    return Measure(statistics.median(times), max(peaks))
