"""Frames, pandas and PedPy, held to the exports."""

from pathlib import Path

import numpy as np
import pandas as pd
import pedpy
import pytest
import shapely

import cohue

RUNS = {
    "door": {"model.kind": "contact", "duration": 5},
    "tower": {"duration": 40},
    "theatre": {"duration": 2},
    "murmuration": {"duration": 1, "group.starlings.count": 50},
}


@pytest.mark.parametrize("name", RUNS)
def test_rows_and_frames_are_the_csv_to_the_bit(cli, name):
    run = cohue.record(name, "a.cohue", set=RUNS[name])
    cli("export", "a.cohue", "-o", "a.csv")
    csv, ours = pd.read_csv("a.csv"), run.to_pandas()
    pd.testing.assert_frame_equal(ours.astype(csv.dtypes.to_dict()), csv, check_exact=True)
    for index in np.random.default_rng(1).integers(len(run), size=10):
        frame, rows = run[index], csv[csv.frame == index]
        assert frame.ids.tolist() == rows.id.tolist() and frame.positions.tolist() == rows[["x", "y"]].to_numpy().tolist()
        assert run.at(frame.time).index == index == run[index - len(run)].index
        for column, values in {"z": frame.z, "floor": frame.floors, "group": frame.groups, **frame.channels}.items():
            assert column not in csv or values.tolist() == rows[column].tolist()
    assert sum(map(len, run)) == len(csv) and [frame.index for frame in run[1:6:2]] == [1, 3, 5]
    assert run.to_pandas(start=0.5, end=1).time.unique().tolist() == sorted(set(csv.time[csv.time.between(0.5, 1)]))
    for call in [lambda: run[len(run)], lambda: run.at(-1), lambda: run.at(run.duration + 1)]:
        with pytest.raises(IndexError):
            call()


def test_a_frame_needs_only_its_own_chunk():
    run = cohue.record("theatre", "a.cohue", set={"duration": 60})
    last, damaged = run[-1], bytearray(Path("a.cohue").read_bytes())
    damaged[len(damaged) // 8] ^= 1
    Path("b.cohue").write_bytes(damaged)
    assert cohue.open("b.cohue")[-1].positions.tolist() == last.positions.tolist()
    with pytest.raises(cohue.CohueError, match="damaged"):
        cohue.open("b.cohue").to_pandas()


def test_pedpy_gets_what_it_loads_from_text_and_counts_the_same(cli):
    run = cohue.record("door", "a.cohue")
    cli("export", "a.cohue", "-o", "a.txt")
    ours, loaded = run.to_pedpy(), pedpy.load_trajectory(trajectory_file=Path("a.txt"))
    assert ours.frame_rate == loaded.frame_rate
    columns = ["id", "frame", "x", "y"]
    pd.testing.assert_frame_equal(ours.data[columns], loaded.data[columns], atol=1e-12)
    area = run.walkable_area()
    assert area.area == pytest.approx(14 * 8 - 7 * 0.2) and pedpy.is_trajectory_valid(traj_data=ours, walkable_area=area)
    line = pedpy.MeasurementLine([(10.1, 3.5), (10.1, 4.5)])
    _, crossings = pedpy.compute_n_t(traj_data=ours, measurement_line=line)
    assert len(crossings) == run.measure(lines=[line])["lines"][0]["crossings"] == 120

    back = cohue.from_pedpy(ours, walkable_area=area)
    assert back.floor_plan().symmetric_difference(run.floor_plan()).area < 1e-6
    pd.testing.assert_frame_equal(back.to_pandas(), run.to_pandas(), check_exact=True)


def test_one_floor_of_a_building_is_its_export_and_all_floors_are_refused(cli):
    run = cohue.record("tower", "a.cohue", set={"duration": 40})
    floor = run[0].floors[0]
    cli("export", "a.cohue", "-o", "a.csv", "--floor", floor)
    ours = run.to_pedpy(floor=floor.upper())
    pd.testing.assert_frame_equal(ours.data[["id", "x", "y"]], pd.read_csv("a.csv")[["id", "x", "y"]], atol=1e-3)
    assert shapely.intersects_xy(run.floor_plan(floor).buffer(2e-3), ours.data.x, ours.data.y).all()
    for call in [run.to_pedpy, run.floor_plan]:
        with pytest.raises(cohue.CohueError, match="several floors"):
            call()


def test_an_experiments_own_numbers_units_and_groups_come_back():
    rows = pd.DataFrame(
        [(person, frame, 5.0 * frame, 100.0 * person, f'{person}, "é"') for frame in range(100, 200, 5) for person in (7, 9)],
        columns=["id", "frame", "x", "y", "group"],
    )
    run = cohue.from_pandas(rows.sample(frac=1, random_state=1).set_index(["id", "frame"]), unit="cm", fps=25)
    back = run.to_pandas()
    assert back.frame.tolist() == rows.frame.tolist() and back.group.tolist() == rows.group.tolist()
    assert np.allclose(back.x, rows.x / 100) and np.allclose(back.time, rows.frame / 25)
    assert run.to_pedpy().frame_rate == 25 and run.at(4.3).number == 105
    with pytest.raises(cohue.CohueError, match="(?s)^DataFrame.*`fps`"):
        cohue.from_pandas(rows)
    with pytest.raises(cohue.CohueError, match="no floor plan"):
        run.floor_plan()
