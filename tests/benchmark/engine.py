"""How the recorder's cost depends on the model, the crowd, the plan and the threads."""

import json
import statistics
from pathlib import Path

from harness import HALL, SCENARIOS, TARGET, print_table, record, record_on, run_once


def square_hall(count):
    """Settings that make the hall as large as so many people need, at two to the square metre."""
    side = (count / 2) ** 0.5 + 1.3
    return [
        f"space.size=[{side}, {side}]",
        f"exit.out.rect=[{side - 0.5}, {side / 2 - 2}, {side}, {side / 2 + 2}]",
        f"group.crowd.rect=[0, 0, {side}, {side}]",
        f"group.crowd.count={count}",
    ]


def models(scratch):
    def crowd(count, dt, steps):
        return HALL, [*square_hall(count), f"dt={dt}", f"fps={min(10, 1 / dt)}", f"duration={steps * dt}"]

    def flock(side, duration):
        return SCENARIOS / "flock.toml", [f"space.size=[{side}, {side}]", f"duration={duration}"]

    rows = []
    for kind, (scenario, settings) in [
        ("walk", crowd(10_000, 0.05, 400)),
        ("social-force", crowd(10_000, 0.01, 400)),
        ("orca", crowd(10_000, 0.05, 60)),
        ("contact", crowd(10_000, 0.05, 60)),
        ("floor-field", crowd(10_000, 0.3, 100)),
        ("cells", crowd(10_000, 1, 20)),
        ("boids", flock(5000, 2)),
        ("vicsek", flock(200, 30)),
        ("vicsek-forces", flock(500, 2)),
        ("zones", flock(2000, 2)),
    ]:
        settings = [f"model.kind={kind}", *settings]
        (one, two), info = record_on([1, 2], scenario, scratch / "run.cohue", settings)
        rates = [f"{info['agent_steps'] / timing.seconds / 1e6:.1f}" for timing in (one, two)]
        size = f"{info['bytes'] / info['agent_frames']:.2f}"
        steps = round(info["agent_steps"] / info["agents"])
        rows.append([f"`{kind}`", f"{info['agents']:,}", steps, *rates, f"{one.seconds / two.seconds:.2f}", size])
    heading = ["model", "agents", "steps", "million a second, 1 thread", "2 threads", "gain", "bytes per agent-frame"]
    print_table("Every model", heading, rows)


def seconds_to_get_ready(scratch, scenario, settings, repeats):
    return record(scenario, scratch / "run.cohue", [*settings, "duration=0"], repeats=repeats)[0].seconds


def scaling(scratch):
    rows, first = [], None
    for count, repeats in [(10_000, 9), (100_000, 3), (1_000_000, 1)]:
        settings = square_hall(count)
        ready = seconds_to_get_ready(scratch, HALL, settings, repeats)
        (one, two), info = record_on([1, 2], HALL, scratch / "run.cohue", settings, repeats)
        rate = info["agent_steps"] / two.seconds / 1e6
        first = first or rate
        speeds = [f"{rate:.1f}", f"{rate / first:.2f}", f"{one.seconds / two.seconds:.2f}", f"{ready:.2f}"]
        rows.append([f"{count:,}", *speeds, f"{two.peak_megabytes:.0f}", f"{info['bytes'] / info['agent_frames']:.2f}"])
    heading = ["people", "million a second", "of the first", "× one thread", "ready in, s"]
    print_table("The size of the crowd", [*heading, "peak MB", "bytes per agent-frame"], rows)

    few = [*square_hall(100), "duration=600", "group.crowd.speed=0.01", "model.patience=1000"]
    timings, _ = record_on([1, 2], HALL, scratch / "run.cohue", few, repeats=15)
    print_table("100 people", ["threads", "seconds"], [[n, f"{t.seconds:.3f}"] for n, t in zip([1, 2], timings)])


def stadium(scratch):
    rows, first = [], None
    for name, scenario, settings in [
        ("the hall", HALL, []),
        ("`stadium`", "stadium", ["group.spectators.count=10000", "fps=10", "precision=0.001", "duration=240"]),
    ]:
        ready = seconds_to_get_ready(scratch, scenario, settings, repeats=3)
        whole, info = record(scenario, scratch / "run.cohue", settings, repeats=3)
        rate = info["agent_steps"] / (whole.seconds - ready) / 1e6
        first = first or rate
        rows.append([name, f"{ready:.2f}", f"{rate:.1f}", f"{rate / first:.2f}"])
    print_table("A large plan", ["", "ready in, s", "million a second after that", "of the hall's"], rows)


def tower(scratch: Path) -> None:
    rows, rates = [], []
    for name, scenario in [("the hall", HALL), ("the tower", SCENARIOS / "skyscraper.toml")]:
        ready = seconds_to_get_ready(scratch, scenario, [], repeats=3)
        whole, info = record(scenario, scratch / "run.cohue", ["duration=120"], repeats=3)
        rates.append(info["agent_steps"] / (whole.seconds - ready) / 1e6)
        rows.append([name, f"{ready:.2f}", f"{rates[-1]:.1f}", f"{rates[-1] / rates[0]:.2f}", f"{whole.peak_megabytes:.0f}"])
    print_table("A tall building", ["", "ready in, s", "million a second after that", "of the hall's", "peak MB"], rows)


def codec(scratch):
    rows = []
    for name, settings in [("hall", []), ("hall", ["duration=120"]), ("flock", [])]:
        timing, info = record(SCENARIOS / f"{name}.toml", scratch / "run.cohue", settings, threads=1, repeats=3)
        runs = [run_once([TARGET / "release" / "codec-speed", scratch / "run.cohue"]) for _ in range(5)]
        decoding, writing = (statistics.median(json.loads(run.output)[key] for run in runs) for key in ("decoding", "writing"))
        share, rate = writing / timing.seconds, info["agent_frames"] / decoding / 1e6
        rows.append([f"{name}, {info['duration']:.0f} s", f"{100 * share:.0f} %", f"{rate:.0f}"])
    print_table("Writing and decoding, on one core", ["", "writing, of the run", "million agent-frames decoded a second"], rows)


def length(scratch):
    rows = []
    for duration in [20, 200]:
        timing, info = record(HALL, scratch / "long.cohue", [f"duration={duration}"], repeats=3)
        rows.append([duration, f"{info['bytes'] / 1e6:.1f}", f"{timing.peak_megabytes:.1f}"])
    print_table("Memory against the length of the run", ["simulated seconds", "file MB", "peak MB"], rows)


def choosing(scratch: Path) -> None:
    """The ways take turns, so that a change in the machine's speed falls on all."""
    halves = "group=[{count=200,rect=[0,1,5.1,15],exit='near'},{count=200,rect=[5.1,1,10.2,15],exit='far'}]"
    ways = {
        "`nearest`": "group.crowd.exit=nearest",
        "an even split, by place": halves,
        "`quickest`": "group.crowd.exit=quickest",
    }
    room, output = SCENARIOS / "two-doors.toml", scratch / "run.cohue"
    rounds = [[record(room, output, [way], 1, 1) for way in ways.values()] for _ in range(15)]
    seconds = [statistics.median(timing.seconds for timing, _ in runs) for runs in zip(*rounds)]
    steps = [cost / info["agent_steps"] for (_, info), cost in zip(rounds[0], seconds)]
    rows = [
        [name, f"{info['duration']:.0f}", f"{cost / seconds[0]:.2f}", f"{step / steps[0]:.2f}"]
        for name, (_, info), cost, step in zip(ways, rounds[0], seconds, steps)
    ]
    print_table("Choosing a way", ["exit", "seconds to clear", "computing time", "for each agent-step"], rows)
