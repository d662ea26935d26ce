"""A recording, with its frames as NumPy arrays, for pandas and for PedPy."""

from __future__ import annotations

import contextlib
import json
import operator
import os
import shutil
import tempfile
import tomllib
import weakref
from collections.abc import Callable, Iterator
from dataclasses import dataclass
from pathlib import Path
from typing import TYPE_CHECKING, Any, overload

from . import _native
from ._command import PathLike, in_keywords, resolved, run
from ._native import CohueError
from ._scenario import Places, places

if TYPE_CHECKING:
    import numpy as np
    import pandas as pd
    import pedpy
    import shapely
    from numpy.typing import NDArray


@dataclass(frozen=True, eq=False)
class Frame:
    """Who is present at one moment, in order of id. Lengths are in metres, in the scenario's coordinates."""

    #: Its place in the recording, from 0.
    index: int
    #: As in the `frame` column. An imported recording keeps its own numbers.
    number: int
    time: float
    ids: NDArray[np.int64]
    #: x and y, with the shape (n, 2).
    positions: NDArray[np.float64]
    #: Heights, in a building or in a flock with depth.
    z: NDArray[np.float64] | None
    groups: NDArray[np.object_]
    #: In a building, the name of each one's floor, stair or lift.
    floors: NDArray[np.object_] | None
    #: Whatever else was recorded, such as `pressure`.
    channels: dict[str, NDArray[np.float64]]

    def __len__(self) -> int:
        return len(self.ids)


def names_at(indices: NDArray[Any], names: list[str]) -> NDArray[np.object_]:
    import numpy as np

    return np.take(np.array(names, dtype=object), indices)


def _pedpy() -> Any:
    try:
        import pedpy
    except ImportError as error:
        raise ImportError("this needs PedPy\n  fix: pip install pedpy") from error
    return pedpy


class Recording(os.PathLike[str]):
    """A `.cohue` file. Frames are read as they are asked for, and it can stand wherever its path can."""

    def __init__(self, path: PathLike) -> None:
        self.path = resolved(path)
        self._info_text = run("info", [self.path], {"json": True})
        self._info = json.loads(self._info_text)
        self._reader = _native.Reader(self.path)
        self._stamp = self._stamp_now()
        self._floors = self._reader.floor_names()

    @classmethod
    def _written_by(cls, write: Callable[[Path], object], output: PathLike | None) -> Recording:
        """With no `output`, it is in a temporary folder for as long as the result lives."""
        if output is not None:
            write(Path(output))
            return cls(output)
        folder = Path(tempfile.mkdtemp(prefix="cohue-"))
        try:
            recording = cls._written_by(write, folder / "run.cohue")
        except BaseException:
            shutil.rmtree(folder, ignore_errors=True)
            raise
        weakref.finalize(recording, shutil.rmtree, folder, ignore_errors=True)
        return recording

    def _stamp_now(self) -> tuple[int, int] | None:
        with contextlib.suppress(OSError):
            status = self.path.stat()
            return status.st_size, status.st_mtime_ns
        return None

    def __fspath__(self) -> str:
        # Otherwise one run's figures could be given under another's hash.
        if self._stamp_now() != self._stamp:
            raise CohueError(f"{self.path}: it has changed since it was opened\n  fix: open it again")
        return str(self.path)

    def __reduce__(self) -> tuple[type[Recording], tuple[str]]:
        return Recording, (os.fspath(self),)

    def __repr__(self) -> str:
        return f"<Recording {self.path.name}: {self._info['agents']} agents, {self.duration:g} s, hash {self.hash}>"

    def _repr_html_(self) -> str | None:
        return _native.player(self) if len(self) else None

    @property
    def hash(self) -> str:
        """Identifies its frames, whatever their compression."""
        return str(self._info["hash"])

    @property
    def fps(self) -> float:
        return float(self._info["fps"])

    @property
    def duration(self) -> float:
        """Seconds from the first frame to the last."""
        return float(self._info["duration"])

    def info(self) -> dict[str, Any]:
        """What `cohue info --json` prints."""
        return dict(json.loads(self._info_text))

    def scenario(self) -> dict[str, Any]:
        """The scenario that made it, with every default filled in."""
        return tomllib.loads(run("info", [self], {"scenario": True}))

    def measure(
        self,
        *,
        lines: Places | None = None,
        areas: Places | None = None,
        floor: str | None = None,
        start: float | None = None,
        end: float | None = None,
        progress: bool | None = None,
        **options: Any,
    ) -> dict[str, Any]:
        """What `cohue measure --json` prints. By default the lines and areas are the scenario's."""
        options.update(lines=places(lines), areas=places(areas), floor=floor, start=start, end=end, json=True)
        return dict(json.loads(run("measure", [self], options, progress=progress)))

    def __len__(self) -> int:
        """How many frames it has."""
        return int(self._info["frames"])

    def __iter__(self) -> Iterator[Frame]:
        return map(self.frame, range(len(self)))

    @overload
    def __getitem__(self, index: int) -> Frame: ...
    @overload
    def __getitem__(self, index: slice) -> list[Frame]: ...
    def __getitem__(self, index: int | slice) -> Frame | list[Frame]:
        return list(map(self.frame, range(len(self))[index])) if isinstance(index, slice) else self.frame(index)

    def frame(self, index: int) -> Frame:
        """The frame with an index, which counts from the end if it is negative."""
        import numpy as np

        if not -len(self) <= (index := operator.index(index)) < len(self):
            raise IndexError(f"{self.path.name} has no frame {index}; it has {len(self)}")
        index %= len(self)
        columns = self._table(index, index + 1)
        del columns["frame"], columns["time"]
        number, time = self._reader.moment(index)
        return Frame(
            index=index,
            number=number,
            time=time,
            ids=columns.pop("id"),
            positions=np.column_stack([columns.pop("x"), columns.pop("y")]),
            z=columns.pop("z", None),
            groups=names_at(columns.pop("group"), self._info["groups"]),
            floors=names_at(columns.pop("floor"), self._floors) if self._floors else None,
            channels=columns,
        )

    def at(self, time: float) -> Frame:
        """The frame at a time in seconds, or the last one before it."""
        first, last = self._span()
        if not first - 1e-6 <= time <= last + 1e-6:
            raise IndexError(f"{self.path.name} has no frame at {time} s; it runs from {first:g} to {last:g} s")
        return self.frame(min(self._reader.index_at(time), len(self) - 1))

    def _span(self) -> tuple[float, float]:
        return self._reader.moment(0)[1], self._reader.moment(max(len(self) - 1, 0))[1]

    def _table(self, start: int, end: int) -> dict[str, NDArray[Any]]:
        os.fspath(self)
        columns = self._reader.table(start, end)
        # Unsigned numbers surprise in pandas, and only a few imported ids need them.
        if columns["id"].max(initial=0) < 2**63:
            columns["id"] = columns["id"].view("int64")
        return columns

    def _floor_index(self, floor: str) -> int:
        try:
            return self._reader.floor_index(floor)
        except CohueError as error:
            raise CohueError(in_keywords(str(error))) from None

    def _require_one_floor(self, floor: str | None) -> None:
        if floor is not None:
            self._floor_index(floor)
        elif self._floors:
            raise CohueError(f"{self.path}: it has several floors\n  fix: choose one, like floor={self._floors[0]!r}")

    def to_pandas(self, *, start: float | None = None, end: float | None = None, floor: str | None = None) -> pd.DataFrame:
        """The rows and columns of the CSV export, between two times and on one floor or stair. Names are categories."""
        import pandas as pd

        first, past = self._reader.between(start, end)
        if first >= past:
            fix = "it runs from {:g} to {:g} s".format(*self._span())
            raise CohueError(f"{self.path}: it has no frame in that range\n  fix: {fix}")
        wanted = None if floor is None else self._floor_index(floor)
        columns: dict[str, Any] = self._table(first, past)
        if wanted is not None:
            is_on_it = columns["floor"] == wanted
            columns = {name: column[is_on_it] for name, column in columns.items()}
        if len(self._info["groups"]) < 2:
            del columns["group"]
        for name, labels in [("floor", self._floors), ("group", self._info["groups"])]:
            if name in columns:
                # A lift may share its name with a floor, and a category may not.
                codes, categories = pd.factorize(pd.Index(labels))
                columns[name] = pd.Categorical.from_codes(codes.astype("int32")[columns[name]], categories)
        return pd.DataFrame(columns, copy=False)

    def to_pedpy(self, *, start: float | None = None, end: float | None = None, floor: str | None = None) -> pedpy.TrajectoryData:
        """Its trajectories. PedPy knows no floors, so a building needs `floor`."""
        pedpy = _pedpy()
        self._require_one_floor(floor)
        rows = self.to_pandas(start=start, end=end, floor=floor)[["id", "frame", "x", "y"]]
        return pedpy.TrajectoryData(data=rows, frame_rate=self._reader.numbers_per_second())

    def floor_plan(self, floor: str | None = None) -> shapely.Polygon | shapely.MultiPolygon:
        """All the ground that is ever walkable, with obstacles as holes. A building needs `floor`."""
        import shapely

        self._require_one_floor(floor)
        if (wkt := self._reader.ground(floor)) is None:
            raise CohueError(f"{self.path}: it has no floor plan\n  fix: import it again, with `geometry`")
        parts = shapely.get_parts(shapely.from_wkt(wkt))
        return shapely.Polygon(parts[0]) if len(parts) == 1 else shapely.MultiPolygon(list(parts))

    def walkable_area(self, floor: str | None = None) -> pedpy.WalkableArea:
        """The floor plan, for PedPy."""
        plan = self.floor_plan(floor)
        if plan.geom_type != "Polygon":
            fix = "give pedpy.WalkableArea one of `floor_plan().geoms`"
            raise CohueError(f"{self.path}: its floor is in several pieces, and PedPy takes one\n  fix: {fix}")
        return _pedpy().WalkableArea(plan)
