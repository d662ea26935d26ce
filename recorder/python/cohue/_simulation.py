"""A simulation to step through, and to give events to."""

from __future__ import annotations

import math
import operator
from collections.abc import Mapping
from typing import TYPE_CHECKING, Any, NamedTuple

from . import _native
from ._command import PathLike, ProgressBar, in_keywords, path_word, run, warn
from ._native import CohueError
from ._recording import Recording, names_at
from ._scenario import Scenario, assignments, geometry_of, named, to_toml

if TYPE_CHECKING:
    import numpy as np
    from numpy.typing import NDArray


class _Agents(NamedTuple):
    ids: NDArray[np.uint64]
    groups: NDArray[np.uint16]
    floors: NDArray[np.uint32]
    #: x, y, z, vx, vy, vz and the radius.
    numbers: NDArray[np.float64]


class Simulation:
    """A scenario in motion. Its arrays are copies, with a row for everyone present, in order of id.

    Events become part of the scenario, so what `save` writes replays without Python.
    """

    def __init__(
        self, scenario: Scenario, *, seed: int | None = None, set: Mapping[str, Any] | None = None, threads: int | None = None
    ) -> None:
        (source,), texts = named([scenario])
        self._name, self._threads = path_word(source), threads
        settings = assignments({**(set or {}), **({} if seed is None else {"seed": seed})})
        try:
            self._stepper = _native.Stepper(self._name, texts.get(self._name), settings, threads or 0)
        except CohueError as error:
            raise CohueError(in_keywords(str(error))) from None
        self._names = self._stepper.names()
        self._known: _Agents | None = None
        warn(self._stepper.warnings)

    def __repr__(self) -> str:
        return f"<Simulation {self._name}: {self.present} present at {self.time:g} s>"

    def _advance(self, steps: int, heeds_the_end: bool, progress: bool | None) -> None:
        self._known, made, crowd = None, 0, max(self.present, 1)
        with ProgressBar(progress) as bar:
            while made < steps and not (heeds_the_end and self.done):
                made += self._stepper.step_a_while(steps - made, heeds_the_end)
                if made < steps:
                    bar.show("Simulating", max(made / steps, 1 - self.present / crowd if heeds_the_end else 0), 1)

    def step(self, steps: int = 1) -> None:
        """Makes so many steps of `dt`, whether or not it is `done`."""
        if operator.index(steps) < 0:
            raise ValueError("a simulation cannot step back; `cohue.branch` goes on from an earlier moment")
        self._advance(steps, False, None)

    def run(self, until: float | None = None, *, progress: bool | None = None) -> None:
        """Steps until it is `done`, or until a time in seconds if that comes first."""
        steps = 2**62 if until is None else math.ceil((until - self.time) / self.dt - 1e-6)
        self._advance(steps, True, progress)

    def event(self, **change: Any) -> None:
        """Makes something happen before the next step, or later with `at`. It takes the keys of an `[[event]]` table."""
        warnings = self._stepper.add_events(to_toml({"event": [change]}))
        self._names, self._known = self._stepper.names(), None
        warn(warnings)

    def close(self, name: str) -> None:
        """Shuts an exit, a door, a stair or a lift."""
        self.event(close=name)

    def open(self, name: str) -> None:
        """Opens one again."""
        self.event(open=name)

    def save(self, output: PathLike | None = None, *, force: bool = False, progress: bool | None = None) -> Recording:
        """Records the run so far, by simulating it again with its events."""
        options = {"force": force, "threads": self._threads}
        texts = {"the simulation": self._stepper.scenario_so_far()}
        return Recording._written_by(lambda path: run("record", texts, {**options, "output": path}, texts, progress), output)

    @property
    def time(self) -> float:
        """Seconds since the start."""
        return self._stepper.state()[0]

    @property
    def dt(self) -> float:
        """The length of a step, in seconds."""
        return self._stepper.state()[1]

    @property
    def present(self) -> int:
        """The head count."""
        return self._stepper.state()[2]

    @property
    def ended(self) -> str | None:
        """Why a recording would end here: `empty`, `sheltered`, `stalled` or `duration`."""
        return self._stepper.state()[3]

    @property
    def done(self) -> bool:
        """Whether a recording would end here. That need not mean that all are out: see `ended`."""
        return self.ended is not None

    @property
    def _agents(self) -> _Agents:
        if self._known is None:
            ids, groups, floors, numbers = self._stepper.agents()
            self._known = _Agents(ids, groups, floors, numbers.reshape(-1, 7))
        return self._known

    @property
    def ids(self) -> NDArray[np.int64]:
        return self._agents.ids.astype("int64")

    @property
    def positions(self) -> NDArray[np.float64]:
        """x and y in metres, with the shape (n, 2)."""
        return self._agents.numbers[:, 0:2].copy()

    @property
    def z(self) -> NDArray[np.float64]:
        """Heights in metres; 0 in the plane."""
        return self._agents.numbers[:, 2].copy()

    @property
    def velocities(self) -> NDArray[np.float64]:
        """In m/s, with the shape (n, 2)."""
        return self._agents.numbers[:, 3:5].copy()

    @property
    def vz(self) -> NDArray[np.float64]:
        """In a flock with depth, how fast each one climbs."""
        return self._agents.numbers[:, 5].copy()

    @property
    def radii(self) -> NDArray[np.float64]:
        return self._agents.numbers[:, 6].copy()

    @property
    def groups(self) -> NDArray[np.object_]:
        return names_at(self._agents.groups, self._names[0])

    @property
    def floors(self) -> NDArray[np.object_] | None:
        """In a building, the name of each one's floor, stair or lift."""
        return names_at(self._agents.floors, self._names[1]) if self._names[1] else None

    def count(self, area: Any, floor: str | None = None) -> int:
        """How many have their centre in a shapely shape, or in `[x0, y0, x1, y1]`. A building needs `floor`."""
        import shapely

        shape = geometry_of(area)
        shape = shapely.box(*area) if shape is None else shape
        if shape.area == 0:
            raise CohueError(f"{self._name}: nobody can be in {shape}\n  fix: give a shape that has an area")
        is_inside = shapely.intersects_xy(shape, self._agents.numbers[:, 0], self._agents.numbers[:, 1])
        floors = [name.casefold() for name in self._names[1]]
        if floor is None and not floors:
            return int(is_inside.sum())
        if floor is None or floor.casefold() not in floors:
            choices = f"give one of {', '.join(self._names[1])}" if floors else "leave it out, since there is only one"
            raise CohueError(f"{self._name}: `floor` is {floor!r}\n  fix: {choices}")
        return int((is_inside & (self._agents.floors == floors.index(floor.casefold()))).sum())
