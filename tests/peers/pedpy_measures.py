"""PedPy's figures for one line and one area, frame by frame.

As a program: pedpy_measures.py TRAJECTORIES.txt FLOOR_WKT LINE AREA
"""

import sys
from pathlib import Path

import pandas
import pedpy


def measure(trajectories, floor, line_text, area_text):
    x0, y0, x1, y1 = map(float, line_text.split(","))
    line = pedpy.MeasurementLine([(x0, y0), (x1, y1)])
    x0, y0, x1, y1 = map(float, area_text.split(","))
    area = pedpy.MeasurementArea([(x0, y0), (x1, y0), (x1, y1), (x0, y1)])

    speeds = pedpy.compute_individual_speed(
        traj_data=trajectories, frame_step=5, speed_calculation=pedpy.SpeedCalculation.BORDER_SINGLE_SIDED
    )
    cells = pedpy.compute_individual_voronoi_polygons(traj_data=trajectories, walkable_area=floor)
    voronoi, parts = pedpy.compute_voronoi_density(individual_voronoi_data=cells, measurement_area=area)
    common = {"traj_data": trajectories, "measurement_area": area}
    tables = {
        "line.crossings": pedpy.compute_n_t(traj_data=trajectories, measurement_line=line)[0],
        "area.density": pedpy.compute_classic_density(**common),
        "area.speed": pedpy.compute_mean_speed_per_frame(individual_speed=speeds, **common),
        "area.voronoi_density": voronoi,
        "area.voronoi_speed": pedpy.compute_voronoi_speed(
            individual_speed=speeds, individual_voronoi_intersection=parts, **common
        ),
    }
    return pandas.DataFrame({name: table.set_index("frame").iloc[:, 0] for name, table in tables.items()})


if __name__ == "__main__":
    loaded = pedpy.load_trajectory(trajectory_file=Path(sys.argv[1]))
    print(measure(loaded, pedpy.WalkableArea(sys.argv[2]), sys.argv[3], sys.argv[4]).mean().to_json())
