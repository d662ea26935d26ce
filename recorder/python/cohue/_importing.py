"""Recordings from files of trajectories, from pandas and from PedPy."""

from __future__ import annotations

import os
import tempfile
from pathlib import Path
from typing import TYPE_CHECKING, Any, TypeAlias

from ._command import PathLike, run
from ._native import CohueError
from ._recording import Recording
from ._scenario import geometry_of, wkt_of

if TYPE_CHECKING:
    import pandas as pd
    import pedpy
    import shapely

    Plan: TypeAlias = PathLike | shapely.Polygon | shapely.MultiPolygon | pedpy.WalkableArea


def import_file(
    path: PathLike,
    output: PathLike | None = None,
    *,
    unit: str | float | None = None,
    fps: float | None = None,
    geometry: Plan | None = None,
    force: bool = False,
    **options: Any,
) -> Recording:
    """Does what `cohue import` does. `geometry` is a plan file, a shapely shape in metres or a PedPy area."""
    with tempfile.TemporaryDirectory() as folder:
        if (shape := geometry_of(geometry)) is not None:
            geometry = Path(folder, "geometry.wkt")
            geometry.write_text(wkt_of(shape))
        options.update(unit=unit, fps=fps, geometry=geometry, force=force)
        return Recording._written_by(lambda target: run("import", [path], {**options, "output": target}), output)


def from_pandas(
    rows: pd.DataFrame,
    output: PathLike | None = None,
    *,
    unit: str | float = "m",
    fps: float | None = None,
    geometry: Plan | None = None,
    force: bool = False,
    **options: Any,
) -> Recording:
    """Imports the columns `id`, `x`, `y` and `frame` or `time`, and any `z` and `group`. Frames alone need `fps`."""
    with tempfile.TemporaryDirectory() as folder:
        table = Path(folder, "DataFrame")
        # Shapes, such as PedPy's `point`, say nothing more and are slow to write.
        shapes = [name for name, column in rows.head(1).items() if len(column) and geometry_of(column.iloc[0]) is not None]
        is_indexed = any(name is not None and name not in rows.columns for name in rows.index.names)
        rows.drop(columns=shapes).to_csv(table, index=is_indexed)
        try:
            return import_file(table, output, unit=unit, fps=fps, geometry=geometry, force=force, **options)
        except CohueError as error:
            raise CohueError(str(error).replace(folder + os.sep, "")) from None


def from_pedpy(
    trajectories: pedpy.TrajectoryData,
    output: PathLike | None = None,
    *,
    walkable_area: Plan | None = None,
    force: bool = False,
    **options: Any,
) -> Recording:
    """Imports PedPy's trajectories, with their floor plan if it is given."""
    rows = trajectories.data[["id", "frame", "x", "y"]]
    return from_pandas(rows, output, fps=trajectories.frame_rate, geometry=walkable_area, force=force, **options)
