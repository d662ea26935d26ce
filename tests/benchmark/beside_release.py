"""Today's Cohue beside release 0.1.0, in the same minutes."""

import statistics
import subprocess
from collections.abc import Sequence
from pathlib import Path

from harness import COHUE, HALL, ROOT, TARGET, print_table, run_once

RELEASE = "3e76cb3"
Command = Sequence[str | Path]


def released_program() -> Path:
    """It is built from this repository's history on first use."""
    folder = TARGET / f"release-{RELEASE}"
    program = folder / "target" / "release" / "cohue"
    if not program.exists():
        folder.mkdir(parents=True, exist_ok=True)
        archive = subprocess.run(["git", "archive", RELEASE], cwd=ROOT, check=True, stdout=subprocess.PIPE).stdout
        subprocess.run(["tar", "-x"], cwd=folder, check=True, input=archive)
        build = ["cargo", "build", "--release", "--quiet", "--locked", "--bin", "cohue", "--target-dir", "target"]
        subprocess.run(build, cwd=folder, check=True)
    return program


def row(name: str, arguments: Command, repeats: int) -> list[str]:
    """The two programs take turns, so that a change in the machine's speed falls on both."""
    programs = [released_program(), COHUE]
    rounds = [[run_once([program, *arguments]).seconds for program in programs] for _ in range(repeats)]
    then, now = (statistics.median(seconds) for seconds in zip(*rounds, strict=True))
    return [name, f"{then:.2f}", f"{now:.2f}", f"{then / now:.1f}"]


def release(scratch: Path) -> None:
    def record(scenario: str | Path, *settings: str) -> Command:
        changes = [word for setting in settings for word in ("--set", setting)]
        return ["record", scenario, "-o", scratch / "run.cohue", "--force", *changes]

    place = "rect=[20, 20, 30, 30]"
    additions = ", ".join(f"{{at={2 * k}, add_to={{group='spectators', count=10, {place}}}}}" for k in range(1, 11))
    doors = ", ".join(f"{{at={2 * k}, {'close' if k % 2 else 'open'}='south-1'}}" for k in range(1, 11))
    rows = [
        row("the hall", record(HALL), 9),
        row("`theatre`", record("theatre"), 9),
        row("`stadium`, until ready", record("stadium", "duration=0"), 3),
        row("its first 30 s", record("stadium", "duration=30"), 3),
        row("those with `avoid_jams`", record("stadium", "duration=30", "model.avoid_jams=true"), 1),
        row("with a source of 100", record("stadium", "duration=30", f"source=[{{rate=5, count=100, {place}}}]"), 3),
        row("with 10 events that add 10", record("stadium", "duration=30", f"event=[{additions}]"), 1),
        row("with 10 that shut or open a gate", record("stadium", "duration=30", f"event=[{doors}]"), 1),
    ]
    run_once([COHUE, *record(HALL, "duration=3600")])
    rows += [
        row("`measure`, the hall until it is empty", ["measure", scratch / "run.cohue"], 1),
        row("`report` on it", ["report", scratch / "run.cohue", "-o", scratch / "run.html", "--force"], 1),
    ]
    print_table("Beside release 0.1.0", ["", "0.1.0, s", "now, s", "gain"], rows)
