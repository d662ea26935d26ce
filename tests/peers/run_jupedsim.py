"""Runs the crowd that `starting-crowd` printed in JuPedSim, and writes its SQLite file.

Arguments: that JSON, the file to write, and `walk` or `social-force`.
"""

import json
import sys
from pathlib import Path

import jupedsim
import shapely

start = json.loads(Path(sys.argv[1]).read_text())
model, parameters = {
    "walk": (jupedsim.CollisionFreeSpeedModel, jupedsim.CollisionFreeSpeedModelAgentParameters),
    "social-force": (jupedsim.SocialForceModel, jupedsim.SocialForceModelAgentParameters),
}[sys.argv[3]]
facing = {"orientation": (1.0, 0.0)} if sys.argv[3] == "social-force" else {}
steps_per_frame = round(1 / (start["fps"] * start["dt"]))
writer = jupedsim.SqliteTrajectoryWriter(output_file=Path(sys.argv[2]), every_nth_frame=steps_per_frame)
simulation = jupedsim.Simulation(
    model=model(),
    geometry=shapely.from_wkt(start["floor"]),
    dt=start["dt"],
    trajectory_writer=writer,
)
stage = simulation.add_exit_stage(shapely.from_wkt(start["exits"][0]))
journey = simulation.add_journey(jupedsim.JourneyDescription([stage]))
for person in start["people"]:
    simulation.add_agent(
        parameters(
            journey_id=journey,
            stage_id=stage,
            position=tuple(person["position"]),
            radius=person["radius"],
            desired_speed=person["speed"],
            **facing,
        )
    )

agent_steps = 0
agent_frames = simulation.agent_count()
for step in range(1, round(start["duration"] / start["dt"]) + 1):
    agent_steps += simulation.agent_count()
    simulation.iterate()
    if step % steps_per_frame == 0:
        agent_frames += simulation.agent_count()
writer.close()
print(json.dumps({"agent_steps": agent_steps, "agent_frames": agent_frames, "version": jupedsim.__version__}))
