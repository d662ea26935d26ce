"""Simulate, measure and compare crowds and flocks.

    run = cohue.record("theatre", "a.cohue", seed=2, set={"group.visitors.count": 100})
    run.measure()["evacuation"], run.to_pandas()

Functions that mirror a command also take its other options as keywords, with `_` for `-`.
"""

import sys

from . import _native
from ._command import CohueWarning
from ._commands import assert_recordings_match, assess, branch, check, diff, open, record, render, report, sweep
from ._importing import from_pandas, from_pedpy, import_file
from ._native import CohueError
from ._recording import Frame, Recording
from ._simulation import Simulation

__version__ = _native.VERSION
__all__ = [
    "CohueError",
    "CohueWarning",
    "Frame",
    "Recording",
    "Simulation",
    "assert_recordings_match",
    "assess",
    "branch",
    "check",
    "diff",
    "from_pandas",
    "from_pedpy",
    "import_file",
    "open",
    "record",
    "render",
    "report",
    "sweep",
]

_native.set_launcher([sys.executable, "-P", "-m", "cohue"])
