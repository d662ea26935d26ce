"""What Python steers replays without it."""

import random

import numpy as np
import pytest
import shapely

import cohue

ROOM = {
    "space": {"size": [16, 8]},
    "exit": [{"name": "west", "rect": [0, 3.5, 0.2, 4.5]}, {"name": "east", "rect": [15.8, 3.5, 16, 4.5]}],
    "group": [{"name": "crowd", "count": 60, "rect": [3, 0, 9, 8]}],
}


def assert_shows(run, time, ids, positions):
    frame = run.at(time)
    assert frame.time == pytest.approx(time) and frame.ids.tolist() == ids.tolist()
    assert np.abs(frame.positions - positions).max(initial=0) < 0.00051


def test_with_no_event_it_is_the_recorded_run():
    sim, run = cohue.Simulation("door", seed=3), cohue.record("door", seed=3)
    sim.step(10)
    assert sim.time == pytest.approx(10 * sim.dt) and sim.positions.shape == (120, 2)
    sim.run(until=12)
    assert_shows(run, 12, sim.ids, sim.positions)
    assert sim.save().duration == 12 and not sim.done
    sim.run()
    assert sim.ended == "empty" and sim.positions.shape == (0, 2) and sim.save().hash == run.hash


def test_a_door_that_is_shut_when_an_area_fills_replays_without_python(cli):
    sim, before_it = cohue.Simulation(ROOM), shapely.box(0, 2, 2, 6)
    while sim.count(before_it) < 12:
        sim.step()
    shut_at, were_out = sim.time, 60 - sim.present
    sim.close("west")
    sim.run()
    run = sim.save("shut.cohue")
    assert "the same frames" in cli("verify", "shut.cohue", "--replay")
    assert [event["time"] for event in run.info()["events"]] == [pytest.approx(shut_at)]
    assert {exit["name"]: exit["count"] for exit in run.measure()["exits"]} == {"west": were_out, "east": 60 - were_out}


@pytest.mark.filterwarnings("ignore::cohue.CohueWarning")
@pytest.mark.parametrize("model", ["walk", "social-force", "orca", "contact", "floor-field"])
def test_whatever_the_events_the_recording_shows_what_python_saw(model):
    chance, late = random.Random(model), [{"at": 9, "add_agents": {"name": "late", "count": 3}}]
    sim, seen = cohue.Simulation({**ROOM, "event": late}, set={"model.kind": model}), []
    events = [
        {"close": "west"},
        {"add_obstacle": shapely.Point(12, 4).buffer(0.5)},
        {"add_agents": {"name": "more", "count": 5, "shape": shapely.box(10, 0, 12, 2)}},
        {"add_exit": {"name": "north", "rect": [7, 7.8, 8.2, 8]}},
        {"remove_agents": {"ids": [1, 2]}},
    ]
    for event in chance.sample(events, len(events)):
        sim.step(chance.randrange(0, max(2, round(1.5 / sim.dt))))
        sim.event(**event)
    sim.run(until=8)
    while sim.time < 11:
        sim.step()
        seen.append((sim.time, sim.ids, sim.positions))
    run = sim.save()
    on_a_frame = [state for state in seen if abs(state[0] * run.fps - round(state[0] * run.fps)) < 1e-6]
    assert len(on_a_frame) > 2
    for state in on_a_frame:
        assert_shows(run, *state)


def test_a_building_gives_floors_and_heights():
    sim = cohue.Simulation("tower")
    sim.run(until=60)
    run = sim.save()
    frame = run[-1]
    assert sim.floors.tolist() == frame.floors.tolist() and np.allclose(sim.z, frame.z, atol=run.info()["precision"])
    assert sim.count([-99, -99, 99, 99], floor=sim.floors[0]) == (frame.floors == sim.floors[0]).sum()
    with pytest.raises(cohue.CohueError, match="give one of"):
        sim.count([0, 0, 1, 1])


def test_a_refused_event_changes_nothing():
    sim = cohue.Simulation(ROOM)
    sim.step(20)
    for event, words in [({"close": "wets"}, "west"), ({"close": "west", "at": 0}, "already"), ({"shut": "west"}, "shut")]:
        with pytest.raises(cohue.CohueError, match=words):
            sim.event(**event)
    sim.run()
    assert sim.save().hash == cohue.record(ROOM).hash


def test_it_can_be_stepped_past_its_duration():
    sim = cohue.Simulation(ROOM, set={"duration": 2})
    sim.run()
    assert (sim.time, sim.ended) == (2, "duration")
    sim.step(round(1 / sim.dt))
    sim.close("east")
    sim.step(round(1 / sim.dt))
    assert_shows(sim.save(), 4, sim.ids, sim.positions)
