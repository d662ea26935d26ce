"""Writes DXF files with each kind of entity on a layer of its own, and expected.json: where ezdxf says they lie."""

import json
import random

import ezdxf
from ezdxf import disassemble, path

random.seed(1)


def point():
    return random.uniform(-4, 4), random.uniform(-4, 4)


def draw(block, is_old):
    def on(name, **more):
        return {"layer": f"wall ś{name}", **more}

    tilted = (random.uniform(-1, 1), random.uniform(-1, 1), random.choice([-2, 2]))
    bulging = [(*point(), random.uniform(-0.8, 0.8)) for _ in range(4)]
    block.add_line(point(), point(), dxfattribs=on("line"))
    block.add_circle(point(), 1.5, dxfattribs=on("circle", extrusion=tilted))
    block.add_arc(point(), 2, 300, 80, dxfattribs=on("arc"))
    block.add_arc(point(), 2, 10, 200, dxfattribs=on("mirrored arc", extrusion=(0, 0, -1)))
    block.add_polyline2d(bulging, format="xyb", close=True, dxfattribs=on("polyline"))
    block.add_polyline2d(bulging, format="xyb", dxfattribs=on("raised polyline", extrusion=tilted, elevation=(0, 0, 1)))
    block.add_polyline3d([(*point(), 0.3) for _ in range(4)], dxfattribs=on("3d polyline"))
    block.add_solid([point() for _ in range(4)], dxfattribs=on("solid"))
    block.add_solid([point() for _ in range(3)], dxfattribs=on("triangle", extrusion=(0, 0, -1)))
    block.add_trace([point() for _ in range(4)], dxfattribs=on("trace"))
    block.add_3dface([point() for _ in range(4)], dxfattribs=on("face"))
    if is_old:
        return
    block.add_lwpolyline(bulging, format="xyb", dxfattribs=on("light polyline", extrusion=tilted, elevation=0.5))
    block.add_ellipse(point(), (2, 1, 0), 0.4, 5, 2, dxfattribs=on("ellipse", extrusion=(0, 0, -1)))
    block.add_open_spline([point() for _ in range(6)], dxfattribs=on("spline"))
    block.add_rational_spline([point() for _ in range(4)], [1, 2, 0.6, 1], degree=2, dxfattribs=on("rational spline"))
    block.add_spline([(2 * k, random.uniform(-1, 1)) for k in range(5)], dxfattribs=on("fitted spline"))
    block.add_hatch(dxfattribs=on("hatch")).paths.add_polyline_path(bulging)
    for is_anticlockwise in [True, False]:
        hatch = block.add_hatch(dxfattribs=on(f"edges {is_anticlockwise}"))
        hatch.set_pattern_fill("ANSI31")
        hatch.paths.add_edge_path().add_arc(point(), 2, 20, 130, ccw=is_anticlockwise)
        hatch.paths.add_edge_path().add_ellipse(point(), (2, 1), 0.5, 30, 250, ccw=is_anticlockwise)
        hatch.paths.add_edge_path().add_spline(control_points=[point() for _ in range(5)])


def lines_of(entity):
    if entity.dxftype() == "HATCH":
        parts = [path.from_hatch_boundary_path(each, entity.ocs(), entity.dxf.elevation.z) for each in entity.paths]
        if entity.dxf.layer.endswith(("True", "False")):
            # ezdxf closes a loop of edges with a line, which these leave open.
            return [[(v.x, v.y) for v in part.flattening(0.001, 16)][:-1] for part in parts]
    else:
        parts = [path.make_path(entity)]
    return [[(v.x, v.y) for v in part.flattening(0.001, 16)] for part in parts]


expected = []
for version in ["R12", "R2000", "R2018"]:
    for form, is_nested in [("asc", False), ("bin", False), ("asc", True)]:
        document = ezdxf.new(version)
        model = document.modelspace()
        if is_nested:
            draw(document.blocks.new("inner", base_point=point()), version == "R12")
            turned = {"rotation": 30, "xscale": -1.2, "yscale": 1.2, "zscale": 1.2}
            document.blocks.new("outer", base_point=point()).add_blockref("inner", point(), dxfattribs=turned)
            model.add_blockref("outer", point(), dxfattribs={"rotation": 200, "extrusion": (0, 0, -1)})
        else:
            draw(model, version == "R12")
        name = f"{version}-{form}-{is_nested}.dxf"
        document.saveas(name, fmt=form)
        layers = {}
        for each in disassemble.recursive_decompose(model):
            layers.setdefault(each.dxf.layer, []).extend(lines_of(each))
        expected.append((name, layers))

with open("expected.json", "w", encoding="utf-8") as file:
    json.dump(expected, file)
