"""Scenarios, settings and places from Python's own values, as the text that the library reads."""

from __future__ import annotations

import json
import os
import re
from collections.abc import Iterable, Mapping, Sequence
from typing import Any, TypeAlias

from . import _native
from ._command import PathLike
from ._native import CohueError

#: The name of a built-in, a path, or the tables of a TOML file as a dict.
Scenario: TypeAlias = PathLike | Mapping[str, Any]
#: Shapes or lists of coordinates, perhaps by name.
Places: TypeAlias = Mapping[str, Any] | Sequence[Any]

SHAPE_KEYS = {"shape", "polygon", "rect", "circle", "wkt"}
#: Tables that a bare shape may stand for.
TABLES_OF_SHAPES = {"space", "obstacle", "exit", "entrance", "waypoint", "zone", "area", "refuge", "door", "[line]"}
TABLES_OF_SHAPES |= {"add_obstacle", "add_hazard", "add_exit"}


def geometry_of(value: Any) -> Any:
    """The shapely shape that a value is, or that PedPy holds in it; or else None."""
    inner = getattr(value, "polygon", getattr(value, "line", value))
    return inner if hasattr(inner, "geom_type") else None


def wkt_of(shape: Any) -> str:
    import shapely

    return str(shapely.to_wkt(shape, rounding_precision=-1, output_dimension=2))


def _points(shape: Any) -> list[list[float]]:
    import shapely

    return list(shapely.get_coordinates(shape).tolist())


def _is_an_area(shape: Any) -> bool:
    return shape is not None and shape.geom_type.endswith("Polygon")


def _entries(table: str, key: str, value: Any) -> dict[str, Any]:
    """What a key of a table becomes. A shape goes to the key that takes its kind."""
    shape = geometry_of(value)
    if _is_an_area(shape) and (key in SHAPE_KEYS or key == "walkable"):
        return {"walkable" if table in ("space", "floor") else "wkt": wkt_of(shape)}
    if shape is not None and key == "shape":
        if table in ("line", "door") and len(ends := _points(shape)) == 2:
            return {"from": ends[0], "to": ends[1]}
        if table not in ("from", "to"):
            fix = "give a Polygon; `buffer` makes one of a line or a point"
            raise CohueError(f"the `shape` of `{table}` is a {shape.geom_type}\n  fix: {fix}")
        key = "line"
    return {} if value is None else {key: plain(key, value)}


def plain(key: str, value: Any) -> Any:
    """The value of a key, with only the types that TOML has."""
    if (shape := geometry_of(value)) is not None:
        if key in TABLES_OF_SHAPES:
            return plain(key, {"shape": shape})
        if _is_an_area(shape):
            return wkt_of(shape)
        points = _points(shape)
        return [part for point in points for part in point] if shape.geom_type == "Point" or key == "line" else points
    if isinstance(value, Mapping):
        table = key.strip("[]")
        return {name: inner for entry in value.items() for name, inner in _entries(table, str(entry[0]), entry[1]).items()}
    if isinstance(value, os.PathLike):
        return os.fspath(value)
    if hasattr(value, "to_numpy"):
        value = value.to_numpy()
    if hasattr(value, "tolist"):
        value = value.tolist()
    if isinstance(value, list | tuple | range):
        # `line` is a list of tables at the top, and four numbers anywhere else.
        return [plain("[line]" if key == "line" else key, item) for item in value]
    return value


def toml_value(key: str, value: Any) -> str:
    try:
        return _native.toml_value(json.dumps(value, allow_nan=False))
    except (TypeError, ValueError, CohueError) as error:
        fix = "give text, finite numbers, lists, dicts, NumPy arrays or shapely shapes"
        raise CohueError(f"`{key}` holds what no scenario can ({error})\n  fix: {fix}") from None


def to_toml(scenario: Mapping[str, Any]) -> str:
    """With each key on a line of its own, so that an error can show it."""

    def word(key: str) -> str:
        return key if re.fullmatch(r"[A-Za-z0-9_-]+", key) else toml_value(key, key)

    def lines(table: Mapping[str, Any]) -> list[str]:
        return [f"{word(key)} = {toml_value(key, value)}" for key, value in table.items()]

    settings, sections = {}, []
    for key, value in plain("", scenario).items():
        if isinstance(value, dict):
            sections += ["", f"[{word(key)}]", *lines(value)]
        elif isinstance(value, list) and value and all(isinstance(item, dict) for item in value):
            sections += [line for item in value for line in ["", f"[[{word(key)}]]", *lines(item)]]
        else:
            settings[key] = value
    return "\n".join([*lines(settings), *sections, ""])


def named(scenarios: Iterable[Scenario]) -> tuple[list[PathLike], dict[str, str]]:
    """What to call each scenario, and the TOML of those that are dicts."""
    scenarios = list(scenarios)
    taken = {os.fspath(scenario) for scenario in scenarios if not isinstance(scenario, Mapping)}
    names: list[PathLike] = []
    texts = {}
    for number, scenario in enumerate(scenarios, 1):
        if isinstance(scenario, Mapping):
            name = re.sub(r"[^\w -]", "_", str(scenario.get("name", ""))).strip("- ") or "scenario"
            name = f"{name} {number}" if name in taken or name in texts else name
            texts[name], scenario = to_toml(scenario), name
        names.append(scenario)
    return names, texts


def value_text(path: str, value: Any) -> str:
    """The value of the key at a dotted path, as TOML."""
    return toml_value(path, plain(path.rpartition(".")[2], value))


def assignments(settings: Mapping[str, Any] | None) -> list[str]:
    """As `--set` takes them."""
    words = []
    for path, value in (settings or {}).items():
        table, dot, key = path.rpartition(".")
        if value is None:
            raise CohueError(f"`{path}` is set to None\n  fix: give it a value, or leave it out")
        for name, inner in _entries(path.partition(".")[0], key, value).items():
            words.append(f"{table}{dot}{name}={toml_value(path, inner)}")
    return words


def places(given: Places | None) -> list[str]:
    """As `--line` and `--area` take them."""

    def coordinates(place: Any) -> str:
        import numpy as np

        if (shape := geometry_of(place)) is not None:
            if shape.geom_type not in ("LineString", "Polygon") or getattr(shape, "interiors", None):
                raise CohueError(f"cannot measure at {shape}\n  fix: give a line, or one polygon with no hole")
            place = _points(shape)[: -1 if _is_an_area(shape) else None]
        return ",".join(map(repr, np.asarray(place, dtype=float).ravel().tolist()))

    if isinstance(given, Mapping):
        return [f"{name}={coordinates(place)}" for name, place in given.items()]
    return [coordinates(place) for place in ([given] if geometry_of(given) is not None else given or [])]
