"""Finds what can be climbed, from shapes alone: a stair's stated risers and treads may be in any unit."""

from __future__ import annotations

import math
from dataclasses import dataclass
from itertools import pairwise
from typing import Any

import numpy as np
import shapely

from .building import label
from .model import CLIMBS, Model
from .shapes import (
    Area,
    Edge,
    Triangles,
    extent,
    grown,
    left_of,
    length,
    less,
    level_faces,
    long_way,
    middle,
    normals,
    outline,
    pieces,
    union,
    unit,
    within,
    without_slivers,
)

RISERS = (0.04, 0.32)
#: Narrower faces are nosings, strings and handrails.
LEAST_GOING = 0.07
LEAST_WIDTH = 0.4
#: A face that is deeper is a landing.
MOST_GOING = 0.62
#: Open treads may be this far apart on plan.
TREAD_GAP = 0.05
#: A face with another less than this far over it is an underside, or under a nosing.
THICKNESS = 0.6


@dataclass(eq=False)
class Run:
    """Treads or a slope, with no landing between."""

    stair: Any
    #: The lines across it from the foot up, with their ends in the same order.
    edges: list[Edge]
    #: Of its first and last tread, or of the ends of its slope.
    heights: tuple[float, float]
    is_a_ramp: bool = False


@dataclass(eq=False)
class Face:
    z: float
    area: Area
    is_of_a_stair: bool = True


def find(model: Model) -> tuple[list[Run], list[Face]]:
    """Every run, and every level face that might be a landing."""
    wholes: dict[int, tuple[Any, list[Triangles]]] = {}
    for part in model.parts_of(*CLIMBS):
        if not part.is_a("IfcRailing", "IfcMember"):
            wholes.setdefault(part.whole.id(), (part.whole, []))[1].append(part.triangles)
    runs: list[Run] = []
    landings: list[Face] = []
    for stair, meshes in wholes.values():
        triangles = np.concatenate(meshes)
        faces = _faces_in_sight(triangles)
        treads = [face for face in faces if _is_a_tread(face)]
        landings += [_clear(model, face) for face in faces if face not in treads]
        found = [_run_of(stair, chain) for chain in _chains(treads)] or _slopes(stair, triangles)
        if not found:
            model.notes.leave_out("Stairs and ramps in whose shape no treads and no slope were found", label(stair))
        runs += [_between_its_walls(model, run) for run in found]
    for slab in model.parts("IfcSlab"):
        if slab.whole.id() not in wholes:
            is_a_landing = slab.entity.PredefinedType == "LANDING"
            landings += [Face(z, piece, is_a_landing) for z, area in slab.level_faces[-1:] for piece in pieces(area)]
    return runs, landings


def _clear(model: Model, face: Face) -> Face:
    return Face(face.z, without_slivers(less(face.area, union(model.solids_on(face.z, near=face.area))), LEAST_GOING))


def _between_its_walls(model: Model, run: Run) -> Run:
    """A stair is often drawn some way into a wall, and a column may stand on it."""
    for index, z in enumerate(np.linspace(*run.heights, len(run.edges))[1:-1] + 1, 1):
        edge, line = run.edges[index], shapely.LineString(run.edges[index])
        free = shapely.get_parts(line.difference(model.walls_at(z, near=line)))
        widest = max(free, key=lambda part: part.length, default=line)
        if LEAST_WIDTH < widest.length < line.length - 0.005:
            ends = shapely.get_coordinates(widest)[[0, -1]]
            run.edges[index] = ends if (ends[1] - ends[0]) @ (edge[1] - edge[0]) > 0 else ends[::-1]
    return run


def _faces_in_sight(triangles: Triangles) -> list[Face]:
    levels, faces = level_faces(triangles), []
    for index, (z, area) in enumerate(levels):
        over = union(other for height, other in levels[index + 1 :] if height < z + THICKNESS)
        for piece in pieces(less(area, over)):
            if _size(piece)[0] >= LEAST_WIDTH and not without_slivers(piece, LEAST_GOING).is_empty:
                faces.append(Face(z, piece))
    return faces


def _size(area: Area) -> tuple[float, float]:
    """Its length, and its mean depth."""
    start, end = extent(area, long_way(area))
    return end - start, area.area / max(end - start, 1e-9)


def _is_a_tread(face: Face) -> bool:
    return _size(face.area)[1] <= MOST_GOING


def _riser(lower: Face, upper: Face) -> Edge | None:
    if not RISERS[0] <= upper.z - lower.z <= RISERS[1] or lower.area.distance(upper.area) > TREAD_GAP:
        return None
    near = grown(lower.area, TREAD_GAP)
    sides = [side for side in _sides(upper.area) if near.intersection(shapely.LineString(side)).length > LEAST_WIDTH]
    return max(sides, key=lambda side: near.intersection(shapely.LineString(side)).length, default=None)


def _sides(area: Area) -> list[Edge]:
    """Those of its hull, which notches for posts and strings do not break."""
    corners = shapely.get_coordinates(shapely.simplify(area.convex_hull, 0.012))
    return [np.array(pair) for pair in pairwise(corners)]


def _chains(treads: list[Face]) -> list[list[Face]]:
    """Treads that follow each other, from the lowest."""
    chains: list[list[Face]] = []
    for tread in treads:
        chain = next((chain for chain in chains if _riser(chain[-1], tread) is not None), None)
        if chain is None:
            chains.append([tread])
        else:
            chain.append(tread)
    return [chain for chain in chains if len(chain) > 1]


def _far_side(tread: Face, known: Edge) -> Edge:
    """The edge of a tread that faces the known one."""
    along, centre = unit(known[1] - known[0]), np.array(tread.area.centroid.coords[0])
    way = left_of(along) * np.sign(left_of(along) @ (centre - known[0]))

    def faces_it(side: Edge) -> bool:
        is_long = length(side[1] - side[0]) > 0.6 * length(known[1] - known[0])
        return bool(is_long and abs(unit(side[1] - side[0]) @ along) > 0.6 and (middle(side) - centre) @ way > 0)

    # A rounded first step has no such edge.
    depth = extent(tread.area, way)[1] - known[0] @ way
    return max(filter(faces_it, _sides(tread.area)), key=lambda side: middle(side) @ way, default=known + way * depth)


def _run_of(stair: Any, chain: list[Face]) -> Run:
    risers = [riser for pair in pairwise(chain) if (riser := _riser(*pair)) is not None]
    edges = [_far_side(chain[0], risers[0]), *risers, _far_side(chain[-1], risers[-1])]
    for index in range(1, len(edges)):
        if (edges[index][1] - edges[index][0]) @ (edges[index - 1][1] - edges[index - 1][0]) < 0:
            edges[index] = edges[index][::-1]
    return Run(stair, edges, (chain[0].z, chain[-1].z))


def _slopes(stair: Any, triangles: Triangles) -> list[Run]:
    """The plane faces that lean by up to 60°, less those that lie under another."""
    facing = normals(triangles)
    facing *= np.sign(facing[:, 2:])
    planes: dict[tuple[float, ...], list[int]] = {}
    for index in np.flatnonzero((facing[:, 2] <= 0.9998) & (facing[:, 2] > 0.5)):
        own = np.append(facing[index], facing[index] @ (triangles[index, 0] - triangles[0, 0]))
        same = next((known for known in planes if np.abs(own - known).max() < 0.01), tuple(own))
        planes.setdefault(same, []).append(int(index))
    found: list[tuple[Run, Area]] = []
    for plane, members in planes.items():
        up, corner = unit(-np.array(plane[:2])), triangles[members[0], 0]
        slope = math.hypot(*plane[:2]) / plane[2]
        for piece in pieces(outline(triangles[members])):
            (foot, head), sides = extent(piece, up), extent(piece, left_of(up))
            # Whatever is no rectangle is a facet of a curve, or of a string.
            if min(head - foot, sides[1] - sides[0]) >= LEAST_WIDTH and piece.area > 0.8 * (head - foot) * (sides[1] - sides[0]):
                edges = [np.array([up * end + left_of(up) * side for side in sides]) for end in (foot, head)]
                low, high = (corner[2] + slope * (end - corner[:2] @ up) for end in (foot, head))
                found.append((Run(stair, edges, (low, high), is_a_ramp=slope < math.tan(math.radians(19.5))), piece))

    def is_under_another(run: Run, area: Area) -> bool:
        rises = ((sum(other.heights) - sum(run.heights)) / 2 for other, over in found if within(area, over).area > area.area / 2)
        return any(0 < rise < 2 * THICKNESS for rise in rises)

    return [run for run, area in found if not is_under_another(run, area)]
