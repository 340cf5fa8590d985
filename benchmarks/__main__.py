"""Runs the benchmarks named, or all, and prints a Markdown table. Start it with scripts/benchmark.sh."""

from __future__ import annotations

import importlib
import sys
import tempfile
from pathlib import Path

from harness import Row


def line(row: Row) -> str:
    peer = ["", "", "", ""]
    if row.peer:
        ratio = row.ours.seconds / row.peer.seconds
        peer = [row.peer_name, f"{row.peer.seconds:.2f}", f"{row.peer.peak_mb:.0f}", f"{ratio:.2f}"]
    return "| " + " | ".join([row.job, f"{row.ours.seconds:.2f}", f"{row.ours.peak_mb:.0f}", *peer, row.target]) + " |"


def main(names: list[str]) -> None:
    modules = sorted(path.stem for path in Path(__file__).parent.glob("[a-z]*.py") if path.stem != "harness")
    print("| Job | s | MB | Peer | s | MB | Ratio | Target |\n|---|--:|--:|---|--:|--:|--:|---|")
    for name in names or modules:
        with tempfile.TemporaryDirectory() as folder:
            for row in importlib.import_module(name).cases(Path(folder)):
                print(line(row), flush=True)


main(sys.argv[1:])
