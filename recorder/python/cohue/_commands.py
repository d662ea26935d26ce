"""The commands, as functions. Each also takes its command's other options as keywords."""

from __future__ import annotations

import json
import os
from collections.abc import Iterable, Mapping, Sequence
from pathlib import Path
from typing import TYPE_CHECKING, Any

from . import _native
from ._command import PathLike, path_word, run
from ._native import CohueError
from ._recording import Recording
from ._scenario import Places, Scenario, assignments, named, places, to_toml, value_text

if TYPE_CHECKING:
    import pandas as pd


def _several(one_or_more: Any) -> list[Any]:
    return [one_or_more] if isinstance(one_or_more, str | os.PathLike | Mapping) else list(one_or_more)


def _on_scenarios(command: str, scenarios: Iterable[Scenario], options: Mapping[str, Any], progress: bool | None) -> str:
    names, texts = named(scenarios)
    return run(command, names, options, texts, progress)


def open(path: PathLike) -> Recording:
    """Opens a recording. It reads only the header and the index."""
    return Recording(path)


def record(
    scenario: Scenario,
    output: PathLike | None = None,
    *,
    seed: int | None = None,
    set: Mapping[str, Any] | None = None,
    threads: int | None = None,
    force: bool = False,
    progress: bool | None = None,
    **options: Any,
) -> Recording:
    """Simulates a built-in, a file or a dict. With no `output`, the file lasts as long as the result does.

    After Ctrl-C the output holds the run so far, and `resume=True` goes on with it.
    """
    options.update(seed=seed, set=assignments(set), threads=threads, force=force)
    return Recording._written_by(lambda path: _on_scenarios("record", [scenario], {**options, "output": path}, progress), output)


def check(
    scenario: Scenario, output: PathLike | None = None, *, set: Mapping[str, Any] | None = None, **options: Any
) -> dict[str, Any]:
    """What `cohue check --json` prints of a scenario or a plan. `output` is a picture of what was understood."""
    options.update(output=output, set=assignments(set), json=True)
    return dict(json.loads(_on_scenarios("check", [scenario], options, None)))


def branch(
    recording: PathLike,
    output: PathLike | None = None,
    *,
    at: float,
    close: str | Sequence[str] = (),
    open: str | Sequence[str] = (),
    set: Mapping[str, Any] | None = None,
    events: Mapping[str, Any] | Sequence[Mapping[str, Any]] = (),
    force: bool = False,
    progress: bool | None = None,
    **options: Any,
) -> Recording:
    """Runs on from a moment with other events. `set` changes the model, and `events` are `[[event]]` tables."""
    tables = [to_toml({"event": [event]}).removeprefix("\n[[event]]\n") for event in _several(events)]
    options.update(at=at, close=_several(close), open=_several(open), set=assignments(set), event=tables)
    options.update(force=force, no_measures=True)
    return Recording._written_by(lambda path: run("branch", [recording], {**options, "output": path}, None, progress), output)


def diff(
    a: PathLike,
    b: PathLike,
    *,
    tolerance: float = 0.0,
    lines: Places | None = None,
    areas: Places | None = None,
    **options: Any,
) -> dict[str, Any]:
    """What `cohue diff --json` prints."""
    options.update(tolerance=tolerance, lines=places(lines), areas=places(areas), json=True)
    return dict(json.loads(run("diff", [a, b], options)))


def assert_recordings_match(a: PathLike, b: PathLike, *, tolerance: float = 0.0) -> None:
    """Raises AssertionError, with the first difference, unless everyone is within `tolerance` metres at every moment."""
    __tracebackhide__ = True
    if not tolerance >= 0:
        raise CohueError(f"`tolerance` is {tolerance}\n  fix: give a number, 0 or more")
    if difference := _native.difference(path_word(a), path_word(b), tolerance):
        raise AssertionError(f"A: {os.fspath(a)}\nB: {os.fspath(b)}\n{difference}")


def render(
    recordings: PathLike | Sequence[PathLike],
    output: PathLike,
    *,
    size: tuple[int, int] | None = None,
    view: Sequence[float] | None = None,
    force: bool = False,
    progress: bool | None = None,
    **options: Any,
) -> Path:
    """Draws a .png, .svg, .gif, .mp4 or .html, with options such as `at=20`, `map="danger"` and `trails=True`."""
    options.update(output=Path(output), size=size and "x".join(map(str, size)), force=force)
    options.update(view=None if view is None else places([view]))
    run("render", _several(recordings), options, progress=progress)
    return Path(output)


def report(
    recordings: PathLike | Sequence[PathLike],
    output: PathLike,
    *,
    lines: Places | None = None,
    areas: Places | None = None,
    force: bool = False,
    progress: bool | None = None,
    **options: Any,
) -> Path:
    """Writes one HTML page on a run, or on several side by side."""
    options.update(output=Path(output), lines=places(lines), areas=places(areas), force=force)
    run("report", _several(recordings), options, progress=progress)
    return Path(output)


def sweep(
    scenarios: Scenario | Sequence[Scenario],
    output: PathLike,
    *,
    vary: Mapping[str, Iterable[Any] | str] | None = None,
    seeds: int | None = None,
    set: Mapping[str, Any] | None = None,
    jobs: int | None = None,
    progress: bool | None = None,
    **options: Any,
) -> pd.DataFrame:
    """Runs many seeds and variants in the folder `output`, and gives its `runs.csv`. Runs that it has are not made again."""
    import pandas as pd

    _refuse_parts("sweep", options)
    varied = [
        f"{path}={values if isinstance(values, str) else ','.join(value_text(path, value) for value in values)}"
        for path, values in (vary or {}).items()
    ]
    options.update(output=Path(output), vary=varied, seeds=seeds, set=assignments(set), jobs=jobs)
    _on_scenarios("sweep", _several(scenarios), options, progress)
    return pd.read_csv(Path(output).expanduser() / "runs.csv", dtype={"hash": str}, keep_default_na=False, na_values=[""])


def assess(
    scenario: Scenario,
    output: PathLike | None = None,
    *,
    allowed: float | str,
    seed: int | None = None,
    set: Mapping[str, Any] | None = None,
    losses: bool = False,
    progress: bool | None = None,
    **options: Any,
) -> dict[str, Any]:
    """What `cohue assess --json` prints. `output` is a report that ends in .html, or a folder."""
    _refuse_parts("assess", options)
    options.update(output=output, allowed=allowed, seed=seed, set=assignments(set), losses=losses, json=True)
    return dict(json.loads(_on_scenarios("assess", [scenario], options, progress)))


def _refuse_parts(command: str, options: Mapping[str, Any]) -> None:
    if options.keys() & {"slurm", "shard"}:
        raise CohueError(f"a run in parts has no result yet\n  fix: start it with the command `cohue {command}`")
