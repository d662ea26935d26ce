"""Doors and bare openings join rooms, and those that lead outdoors at the ground are exits."""

from __future__ import annotations

import math
from collections import Counter
from collections.abc import Sequence
from dataclasses import dataclass
from typing import Any

import numpy as np
import shapely

from .building import HEADROOM, ONE_LEVEL, Building, Door, Floor, label, one_line
from .model import Model, Part, property_of
from .shapes import Area, Edge, Vector, extent, gap_to, hull, left_of, length, long_way, narrowed, strip, union, unit, within

LEAST_WIDTH, LEAST_HEIGHT = 0.45, 1.5
#: A floor may begin this far from the face of a door.
REACH = 0.45
#: An outer door this far over the ground may have steps, and one that is higher has a balcony.
MOST_OVER_THE_GROUND = 1.8
EXIT_DEPTH = 0.1


@dataclass(eq=False)
class Doorway:
    entity: Any
    z: float
    #: In the middle of its depth.
    jambs: Edge
    depth: float
    #: As the model says, if it does.
    is_external: bool | None

    @property
    def way(self) -> Vector:
        return left_of(unit(self.jambs[1] - self.jambs[0]))

    @property
    def area(self) -> Area:
        return strip(self.jambs, self.way, -self.depth / 2, self.depth / 2)


def find(model: Model) -> list[Doorway]:
    openings = {part.entity.id(): part for part in model.parts("IfcOpeningElement")}
    leaves: dict[int, list[Part]] = {}
    for part in model.parts_of("IfcDoor"):
        leaves.setdefault((part.entity if part.is_a("IfcDoor") else part.whole).id(), []).append(part)
    found: list[tuple[Any, Part | None, Part | None]] = []
    for door in model.file.by_type("IfcDoor"):
        own = [part.triangles for part in leaves.get(door.id(), [])]
        filled = [openings.get(relation.RelatingOpeningElement.id()) for relation in door.FillsVoids]
        found.append((door, next(iter(filled), None), Part(door, door, np.concatenate(own)) if own else None))
    for opening in openings.values():
        is_in_a_wall = any(relation.RelatingBuildingElement.is_a("IfcWall") for relation in opening.entity.VoidsElements)
        if is_in_a_wall and not opening.entity.HasFillings and opening.top - opening.bottom >= LEAST_HEIGHT:
            found.append((opening.entity, opening, None))

    doorways: list[Doorway] = []
    for entity, hole, leaf in found:
        if (frame := hole or leaf) is None:
            continue
        doorway = _doorway(entity, frame, leaf, float(getattr(entity, "OverallWidth", None) or 0) * model.metres)
        if length(doorway.jambs[1] - doorway.jambs[0]) < LEAST_WIDTH or frame.top - frame.bottom < LEAST_HEIGHT:
            model.notes.leave_out("Doors and openings that are too small to walk through", label(entity))
        elif any(_are_one(doorway, other) for other in doorways):
            model.notes.leave_out("Doors and openings in the same place as another", label(entity))
        else:
            doorways.append(doorway)
    return doorways


def _are_one(a: Doorway, b: Doorway) -> bool:
    return abs(a.z - b.z) < 1 and length((a.jambs - b.jambs).mean(axis=0)) < 0.35 and abs(float(a.way @ b.way)) > 0.9


def _doorway(entity: Any, frame: Part, leaf: Part | None, stated_width: float) -> Doorway:
    def size(area: Area, direction: Vector) -> float:
        return float(np.ptp(extent(area, direction)))

    # An opening is often cut far deeper than its wall, so its longer side need not be its width.
    hole, shut = hull(frame.triangles), hull((leaf or frame).triangles)
    directions = [long_way(hole), left_of(long_way(hole))]
    fitting = [direction for direction in directions if abs(size(hole, direction) - stated_width) < 0.05]
    along = fitting[0] if len(fitting) == 1 else max(directions, key=lambda direction: size(shut, direction))
    (a, b), (c, d), (near, far) = extent(hole, along), extent(shut, along), extent(hole, left_of(along))
    # An opening may hold more than this door, and a door's own shape has its trim.
    start, end = (max(a, c), min(b, d)) if b - a > d - c + 0.2 else (a, b)
    if frame is leaf and LEAST_WIDTH <= stated_width < end - start:
        start, end = (start + end - stated_width) / 2, (start + end + stated_width) / 2
    jambs = np.array([along * side + left_of(along) * (near + far) / 2 for side in (start, end)])
    marked = property_of(entity, "IsExternal")
    return Doorway(entity, frame.bottom, jambs, max(far - near, 0.05), marked if isinstance(marked, bool) else None)


def _gaps(doorway: Doorway, floor: Floor) -> list[float | None]:
    """How far off the floor begins, on each side that has floor beyond the wall."""
    near, reach = doorway.depth / 2, doorway.depth / 2 + REACH
    return [
        gap_to(floor.ground, doorway.jambs, way, reach)
        if within(floor.ground, strip(narrowed(doorway.jambs, 0.6), way, near + 0.1, reach)).area > 0.01
        else None
        for way in (doorway.way, -doorway.way)
    ]


def cut(building: Building, model: Model, doorways: list[Doorway], exit_storeys: Sequence[str]) -> None:
    notes = building.notes
    names = Counter(one_line(doorway.entity.Name) for doorway in doorways)
    is_marked = any(doorway.is_external for doorway in doorways)
    inner: list[tuple[Doorway, Floor, Area]] = []
    outer: list[tuple[Doorway, Floor, Area]] = []
    for doorway in doorways:
        floors = [floor for floor in building.floors if abs(floor.z - doorway.z) <= ONE_LEVEL + 0.15]
        sides = [(floor, gaps) for floor in floors if (gaps := _gaps(doorway, floor)) != [None, None]]
        if not sides:
            notes.leave_out("Doors and openings with no floor on either side", label(doorway.entity))
            continue
        floor, (ahead, behind) = min(sides, key=lambda side: side[1].count(None))
        if ahead is not None and behind is not None:
            inner.append((doorway, floor, strip(doorway.jambs, doorway.way, -behind - 0.01, ahead + 0.01)))
            if doorway.is_external:
                notes.assume(
                    "These are marked as external, but have floor on both sides, and are no exits.", label(doorway.entity)
                )
            continue
        inward, gap = (doorway.way, ahead) if ahead is not None else (-doorway.way, behind or 0.0)
        if _leads_outdoors(building, doorway, -inward, is_marked):
            outer.append((doorway, floor, strip(doorway.jambs, inward, gap - 0.02, gap + EXIT_DEPTH)))
        else:
            notes.leave_out("Doors and openings to a shaft, a yard or other ground that is no floor", label(doorway.entity))

    def add(doorway: Doorway, floor: Floor, kind: str, place: Area) -> None:
        rooms = [room for room in floor.rooms if room.area.dwithin(doorway.area, 0.2)]
        by_its_room = f"{min(rooms, key=lambda room: room.area.area).name if rooms else floor.name} {kind}"
        own = one_line(doorway.entity.Name)
        name = building.new_name(own if names[own] == 1 and doorway.entity.is_a("IfcDoor") else "", by_its_room)
        building.doors.append(Door(name, floor, doorway.jambs, label(doorway.entity), place if kind == "exit" else None))

    for floor in building.floors:
        floor.ground = union([floor.ground, *(threshold for _, own, threshold in inner if own is floor)])
    for doorway, floor, threshold in inner:
        if all(floor.ground.boundary.dwithin(shapely.Point(jamb), 0.02) for jamb in doorway.jambs):
            add(doorway, floor, "door", threshold)
        else:
            notes.assume("These stand between no two walls, so they are plain gaps, with no flow limit.", label(doorway.entity))
    for doorway, floor, place in _at_the_ground(building, model, outer, exit_storeys):
        add(doorway, floor, "exit", place)
        if not doorway.is_external:
            notes.assume("These are not marked as external, but lead outdoors, and are exits.", label(doorway.entity))
    notes.assume("Every door stands open, and is as wide as its opening. Frames and leaves are not taken off.")


def _leads_outdoors(building: Building, doorway: Doorway, outward: Vector, is_marked: bool) -> bool:
    """`is_marked` says whether the model marks any door as external."""
    beyond = shapely.Point(doorway.jambs.mean(axis=0) + outward * (doorway.depth / 2 + REACH))
    # A door that is said to be an inner one may lead to a part whose walls are not all there, under the floors above.
    reach = math.inf if is_marked and doorway.is_external is False else 0.5
    storeys = [floor for floor in building.floors if -HEADROOM < floor.z - doorway.z < reach and not floor.is_landing]
    return not any(floor.indoors.contains(beyond) for floor in storeys)


def _at_the_ground(
    building: Building, model: Model, outer: list[tuple[Doorway, Floor, Area]], wanted: Sequence[str]
) -> list[tuple[Doorway, Floor, Area]]:
    floors = [floor for floor in building.floors if any(own is floor for _, own, _ in outer)]
    if not floors:
        reasons = [
            f"{reason.lower()}: {', '.join(parts[:3])}" for reason, parts in building.notes.left_out.items() if "Doors" in reason
        ]
        problem = "; ".join(["no door leads outdoors, so there is no exit", *reasons])
        raise model.refusal(problem, "give the model its entrance doors, and export it again")
    if wanted:
        known = {floor.name.casefold(): floor for floor in floors}
        if lacking := [name for name in wanted if name.casefold() not in known]:
            fix = f"give one of {', '.join(f'`{floor.name}`' for floor in floors)}"
            raise model.refusal(f"there is no storey `{lacking[0]}` with a door that leads outdoors", fix)
        chosen = {known[name.casefold()] for name in wanted}
    else:
        ground = min(floors, key=lambda floor: _rank_as_the_ground(model, floor))
        chosen = {floor for floor in floors if floor.z <= ground.z + MOST_OVER_THE_GROUND}
        if len(floors) > 1:
            building.notes.assume(f"The ground is at `{ground.name}`, and outer doors there or lower are exits.")
    for doorway, floor, _ in outer:
        if floor not in chosen:
            reason = "Outer doors off the ground, as to a balcony or an outside stair; --exit-storey makes them exits"
            building.notes.leave_out(reason, f"{label(doorway.entity)} on `{floor.name}`")
    return [entry for entry in outer if entry[1] in chosen]


def _rank_as_the_ground(model: Model, floor: Floor) -> tuple[bool, bool, float]:
    """First the storey that is said to be the entrance, then one at about 0, then the lowest."""
    is_the_entrance = any(property_of(storey, "EntranceLevel") is True for storey in floor.storeys)
    is_at_zero = any(storey.Elevation is not None and abs(storey.Elevation * model.metres) < 1 for storey in floor.storeys)
    return not is_the_entrance, not is_at_zero, floor.z
