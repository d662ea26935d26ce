#!/usr/bin/env python3
"""Measures Cohue beside its peers, and prints the tables of docs/performance.md.

With no arguments it runs every benchmark; otherwise those named.
"""

import sys
import tempfile
from pathlib import Path

from beside_peers import analysis, flock, hall, jam, social_force
from beside_release import release
from engine import choosing, codec, length, models, scaling, stadium, tower
from harness import build
from in_python import page, python
from tools import player, sweep

BENCHMARKS = {
    run.__name__: run
    for run in [
        *(hall, social_force, flock, jam, release),
        *(models, scaling, stadium, tower, choosing, codec, length),
        *(analysis, sweep, player, python, page),
    ]
}

if __name__ == "__main__":
    names = sys.argv[1:] or list(BENCHMARKS)
    if not set(names) <= set(BENCHMARKS):
        sys.exit(f"{__doc__}\nThe benchmarks are: {', '.join(BENCHMARKS)}")
    build()
    for name in names:
        with tempfile.TemporaryDirectory() as folder:
            BENCHMARKS[name](Path(folder))
