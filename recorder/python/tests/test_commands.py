"""The functions give what the command line gives."""

import gc
import json
import os
import signal
import threading
import time
from pathlib import Path

import numpy as np
import pandas as pd
import pytest
import shapely

import cohue

FEW = {"group.crowd.count": 20}
LONG = {"space": {"size": [200, 200]}, "exit": [{"rect": [199, 0, 200, 2]}], "group": [{"count": 3000}]}


def test_a_run_has_the_command_lines_hash_info_and_measures(cli):
    run = cohue.record("theatre", "a.cohue", seed=2, set={"group.visitors.count": 100, "duration": 8})
    cli("record", "theatre", "-o", "b.cohue", "--seed=2", "--set=group.visitors.count=100", "--set=duration=8")
    assert run.info() == json.loads(cli("info", "b.cohue", "--json"))
    assert cohue.open("a.cohue").hash == run.info()["hash"]
    theirs = cli("measure", "b.cohue", "--json", "--line=a=-1,5,30,5", "--area=12,2,15,2,15,9", "--from=1", "--to=6")
    line, area = shapely.LineString([(-1, 5), (30, 5)]), shapely.Polygon([(12, 2), (15, 2), (15, 9)])
    assert run.measure(lines={"a": line}, areas=[area], start=1, end=6) == json.loads(theirs)
    cohue.assert_recordings_match(run, "b.cohue")


def test_the_packages_own_command_is_the_same_program(cli):
    cli("record", "door", "-o", "a b.cohue", through_python=True)
    cli("record", "door", "-o", "b.cohue")
    cli("diff", "a b.cohue", "b.cohue", through_python=True)
    assert "already exists" in cli("record", "door", "-o", "b.cohue", through_python=True, status=2)
    assert cli("--help", through_python=True) == cli("--help")


def test_a_dict_with_shapes_is_the_same_scenario_as_the_file():
    walls = [shapely.box(10, 0, 10.2, 3.5), {"shape": shapely.box(10, 4.5, 10.2, 8)}]
    crowd = {"name": "crowd", "count": np.int64(120), "rect": np.array([0, 0, 8, 8]), "speed": {"mean": 1.34, "sd": 0.26}}
    door = {
        "name": 'é/"Door"',
        "dt": None,
        "space": shapely.box(0, 0, 14, 8),
        "obstacle": walls,
        "exit": [{"name": "street", "polygon": shapely.box(13.5, 0, 14, 8)}],
        "group": [crowd],
        "line": [{"name": "door", "shape": shapely.LineString([(10.1, 3.5), (10.1, 4.5)])}],
    }
    ours, built_in = cohue.record(door), cohue.record("door")
    assert ours.hash == built_in.hash and ours.info()["name"] == door["name"]
    assert ours.measure()["lines"] == built_in.measure()["lines"]
    assert cohue.record(built_in.scenario()).hash == built_in.hash
    assert cohue.check(door)["floor_area"] == pytest.approx(14 * 8 - 7 * 0.2)
    corner = cohue.record("door", set={**FEW, "group.crowd.shape": shapely.box(0, 0, 3, 3)})
    assert corner[0].positions.max() <= 3


def test_a_building_from_its_own_dict_is_the_same_run():
    tower = cohue.record("tower", set={"duration": 3})
    assert cohue.record(tower.scenario()).hash == tower.hash


def test_errors_are_ours_and_speak_of_keywords():
    cohue.record("door", "a.cohue", set=FEW)
    before = Path("a.cohue").read_bytes()
    for call, words in [
        (lambda: cohue.record("door", "a.cohue"), "already exists.*\n.*force=True"),
        (lambda: cohue.record("dor"), "door"),
        (lambda: cohue.record({"space": {"size": [4, 4]}, "group": [{"cuont": 3}]}), "(?s)cuont.*count"),
        (lambda: cohue.record({"seed": float("nan")}), "`seed` holds"),
        (lambda: cohue.record({"exit": [shapely.Point(1, 1)]}), "is a Point"),
        (lambda: cohue.record("door", sed=1), "`seed`"),
        (lambda: cohue.open("nowhere.cohue"), "nowhere.cohue"),
        (lambda: cohue.render("a.cohue", "a.html", trails=True), "a page has no `trails`"),
        (lambda: cohue.Simulation("door", set={"group.crowd.count": -1}), "count"),
    ]:
        with pytest.raises(cohue.CohueError, match=words):
            call()
    assert Path("a.cohue").read_bytes() == before and os.listdir() == ["a.cohue"]


def test_a_warning_points_at_the_callers_line():
    with pytest.warns(cohue.CohueWarning, match="fps is lowered") as caught:
        cohue.record("door", set={**FEW, "fps": 1000})
    assert caught[0].filename == __file__


def test_a_recording_that_was_replaced_gives_no_figure_of_the_new_one():
    old = cohue.record("door", "-a.cohue", set=FEW)
    cohue.record("door", "-a.cohue", set=FEW, seed=9, force=True)
    for call in [old.measure, old.to_pandas, lambda: old[0]]:
        with pytest.raises(cohue.CohueError, match="has changed"):
            call()


def test_a_temporary_recording_goes_with_its_object():
    run = cohue.record("door", set=FEW)
    folder = run.path.parent
    del run
    gc.collect()
    assert not folder.exists()


def test_diff_and_the_assertion(cli):
    a, b = (cohue.record("door", f"{seed}.cohue", seed=seed, set=FEW) for seed in (1, 2))
    assert cohue.diff(a, b) == json.loads(cli("diff", "1.cohue", "2.cohue", "--json", status=1))
    with pytest.raises(AssertionError, match="frame 0"):
        cohue.assert_recordings_match("1.cohue", "2.cohue")
    with pytest.raises(cohue.CohueError):
        cohue.assert_recordings_match("1.cohue", "3.cohue")


def test_a_branch_is_the_run_of_its_events():
    first = cohue.record("door", set=FEW)
    crate = {"name": "crate", "shape": shapely.box(8.5, 3, 9, 4)}
    second = cohue.branch(first, at=2, events={"add_obstacle": crate}, set={"time_gap": 1.2})
    events = [{"at": 2, "set": {"time_gap": 1.2}}, {"at": 2, "add_obstacle": crate}]
    assert second.hash == cohue.record("door", set={**FEW, "event": events}).hash != first.hash


def test_a_sweep_of_a_dict_has_the_runs_that_record_makes():
    door = cohue.record("door", set=FEW).scenario()
    runs = cohue.sweep(door, "runs", vary={"group.crowd.count": np.array([5, 10])}, seeds=2)
    assert len(runs) == 4
    for _, row in runs.iterrows():
        assert cohue.record(door, seed=row["seed"], set={"group.crowd.count": row["group.crowd.count"]}).hash == row["hash"]
    pd.testing.assert_frame_equal(cohue.sweep([], "runs"), runs)


def test_an_assessment_is_the_command_lines(cli):
    theirs = cli("assess", "door", "--allowed=1", "--set=group.crowd.count=5", "--most-runs=75", "--json", status=1)
    with pytest.warns(cohue.CohueWarning):
        ours = cohue.assess("door", "door.html", allowed=1, set={"group.crowd.count": 5}, most_runs=75)
    assert ours == json.JSONDecoder().raw_decode(theirs)[0]
    assert "<iframe" in Path("door.html").read_text()


def test_a_picture_is_the_command_lines(cli):
    run = cohue.record("door", "a.cohue", set=FEW)
    cli("render", "a.cohue", "-o", "b.png", "--at=3", "--heatmap", "--size=400x300", "--view=5,0,14,8")
    ours = cohue.render(run, "a.png", at=3, heatmap=True, size=(400, 300), view=[5, 0, 14, 8])
    assert ours.read_bytes() == Path("b.png").read_bytes()
    assert run.hash in cohue.report(run, "a.html").read_text()


def press_ctrl_c_once(is_under_way):
    """It can only be pressed from this thread if the work has let go of the GIL."""

    def press():
        while not is_under_way():
            time.sleep(0.01)
        os.kill(os.getpid(), signal.SIGINT)

    threading.Thread(target=press, daemon=True).start()


def test_ctrl_c_leaves_a_recording_that_resumes_to_the_same_hash():
    path, short = Path("long.cohue"), {"duration": 40}
    press_ctrl_c_once(lambda: path.exists() and path.stat().st_size > 10_000)
    with pytest.raises(KeyboardInterrupt):
        cohue.record(LONG, path, set=short)
    assert cohue.open(path).info()["ended"] == "interrupted"
    assert cohue.record(LONG, path, set=short, resume=True).hash == cohue.record(LONG, set=short).hash


def test_ctrl_c_leaves_no_half_drawn_film():
    run = cohue.record("door")
    press_ctrl_c_once(os.listdir)
    with pytest.raises(KeyboardInterrupt):
        cohue.render(run, "slow.gif", speed=0.01, size=(300, 240))
    assert os.listdir() == []


def test_ctrl_c_stops_a_simulation_between_two_steps():
    sim = cohue.Simulation(LONG)
    press_ctrl_c_once(lambda: sim.time > 0)
    with pytest.raises(KeyboardInterrupt):
        sim.step(10**9)
    assert sim.positions.shape == (sim.present, 2)


def test_long_work_shows_progress_only_where_it_is_wanted(capfd, monkeypatch):
    monkeypatch.setattr(cohue._command, "BAR_AFTER_SECONDS", 0)
    monkeypatch.setattr(cohue._command, "POLL_SECONDS", 0.001)
    cohue.record(LONG, set={"duration": 20}, progress=False)
    assert capfd.readouterr() == ("", "")
    cohue.record(LONG, set={"duration": 20}, progress=True)
    assert "Recording" in capfd.readouterr().err
