"""Runs the crowd that `starting-crowd` printed in cromosim's granular model. It writes no file."""

import contextlib
import json
import os
import sys
import tempfile
from pathlib import Path

import numpy
import shapely
from cromosim import Destination, Domain
from cromosim.micro import compute_contacts, projection
from matplotlib.patches import Polygon

PIXEL = 0.05
MARGIN = 0.5
BLACK, RED = [0, 0, 0], [255, 0, 0]

start = json.loads(Path(sys.argv[1]).read_text())
# cromosim saves a picture of its domain wherever it is run.
scratch = tempfile.TemporaryDirectory()
os.chdir(scratch.name)
# cromosim draws shapes from the origin, so everything is moved to leave room for a wall all round.
floor, exit_area = (shapely.transform(shapely.from_wkt(text), lambda xy: xy + MARGIN) for text in [start["floor"], start["exits"][0]])
_, _, right, top = floor.bounds

with contextlib.redirect_stdout(sys.stderr):
    width, height = (round((side + MARGIN) / PIXEL) for side in (right, top))
    domain = Domain(pixel_size=PIXEL, width=width, height=height)
    domain.add_shape(Polygon(shapely.box(*floor.buffer(MARGIN).bounds).exterior.coords), BLACK, BLACK)
    domain.add_shape(Polygon(floor.exterior.coords), [255] * 3, [255] * 3)
    domain.add_shape(Polygon(exit_area.exterior.coords), RED, RED)
    domain.build_domain()
    domain.add_destination(Destination(name="out", colors=[RED], excluded_colors=[BLACK]))

people = numpy.array([[*person["position"], person["radius"], person["speed"]] for person in start["people"]])
people[:, :2] += MARGIN
dt, agent_steps = start["dt"], 0
for _ in range(round(start["duration"] / dt)):
    agent_steps += len(people)
    _, _, wanted = domain.people_desired_velocity(people, ["out"] * len(people))
    contacts = compute_contacts(domain, people, 2 * people[:, 3].max() * dt)
    _, _, velocities, _, _ = projection(dt, people, contacts, wanted, method="cvxopt")
    people[:, :2] += dt * velocities
    people = people[~shapely.contains_xy(exit_area, people[:, 0], people[:, 1])]
print(json.dumps({"agent_steps": agent_steps, "remaining": len(people)}))
