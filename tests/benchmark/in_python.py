"""The Python package, and the page that plays a run."""

import json
import subprocess
from pathlib import Path

from harness import COHUE, HALL, HERE, ROOT, peer_python, print_table, record, run_once


def _measured(*words: object) -> dict[str, float]:
    return json.loads(run_once([peer_python("benchmark-requirements.txt"), HERE / "time_python.py", *words]).output)


def python(scratch: Path) -> None:
    install = [peer_python(), "-m", "pip", "install", "--quiet", "--force-reinstall", "--no-deps", ROOT]
    subprocess.run(install, check=True)
    times = _measured("package", scratch, COHUE, HALL)
    heading = ["", "seconds", "ratio"]
    rows = [
        [name, f"{times[key]:.3f}", f"{times['text'] / times[key]:.0f}"]
        for name, key in [("PedPy, from text", "text"), ("`to_pandas`", "pandas"), ("`to_pedpy`", "pedpy")]
    ]
    print_table(f"Loading {times['rows']:,} rows", heading, rows)
    rows = [
        [name, f"{times[key]:.2f}", f"{times[f'{key} ratio']:.3f}"]
        for name, key in [("`cohue record`", "command"), ("`cohue.record`", "call"), ("with Python's start", "script")]
    ]
    print_table("The hall, for 120 s", heading, rows)


def page(scratch: Path) -> None:
    rows = []
    for name, scenario, settings in [("`theatre`", "theatre", []), ("the hall, 60 s", HALL, ["duration=60"])]:
        _, info = record(scenario, scratch / "run.cohue", settings, repeats=1)
        run_once([COHUE, "render", scratch / "run.cohue", "-o", scratch / "run.html", "--at=0", "--force"])
        times, size = _measured("page", scratch / "run.html"), (scratch / "run.html").stat().st_size
        figures = [f"{1e3 * times[key]:.0f}" for key in ["plain", "heatmap", "circles"]]
        rows.append([name, f"{info['agents']:,}", f"{size / 1e6:.1f}", f"{times['ready']:.1f}", *figures])
    print_table("The page", ["", "people", "MB", "ready in, s", "ms a jump", "with the heatmap", "one circle each"], rows)
