"""How the recorder's cost depends on the model, the crowd, the plan and the threads."""

import json

from harness import HALL, SCENARIOS, TARGET, print_table, record, run_once


def square_hall(count):
    """Settings that make the hall as large as so many people need, at two to the square metre."""
    side = (count / 2) ** 0.5 + 1.3
    return [
        f"space.size=[{side}, {side}]",
        f"exit.out.rect=[{side - 0.5}, {side / 2 - 2}, {side}, {side / 2 + 2}]",
        f"group.crowd.rect=[0, 0, {side}, {side}]",
        f"group.crowd.count={count}",
    ]


def stepping(scratch, scenario, settings, threads, repeats=3):
    """The seconds to get ready, the millions of agent-steps a second after that, the whole, and its info."""
    output = scratch / "run.cohue"
    setup, _ = record(scenario, output, [*settings, "duration=0"], threads, repeats)
    whole, info = record(scenario, output, settings, threads, repeats)
    return setup.seconds, info["agent_steps"] / (whole.seconds - setup.seconds) / 1e6, whole, info


def models(scratch):
    def crowd(count, dt, steps):
        return HALL, [*square_hall(count), f"dt={dt}", f"duration={steps * dt}"]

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
        (one, info), (two, _) = (record(scenario, scratch / "run.cohue", settings, threads, 3) for threads in (1, 2))
        rates = [f"{info['agent_steps'] / timing.seconds / 1e6:.1f}" for timing in (one, two)]
        size = f"{info['bytes'] / info['agent_frames']:.2f}"
        steps = round(info["agent_steps"] / info["agents"])
        rows.append([f"`{kind}`", f"{info['agents']:,}", steps, *rates, f"{one.seconds / two.seconds:.2f}", size])
    heading = ["model", "agents", "steps", "million a second, 1 thread", "2 threads", "gain", "bytes per agent-frame"]
    print_table("Every model", heading, rows)


def scaling(scratch):
    rows, first = [], None
    for count in [10_000, 100_000, 1_000_000]:
        settings, repeats = square_hall(count), 1 if count == 1_000_000 else 5
        _, one, _, _ = stepping(scratch, HALL, settings, 1, repeats)
        ready, two, whole, info = stepping(scratch, HALL, settings, 2, repeats)
        overall = info["agent_steps"] / whole.seconds / 1e6
        first = first or overall
        # As docs/routing.md has it: nodes are 1.35 radii apart, and take 11 bytes with one goal.
        routing = 11.125 * ((count / 2) ** 0.5 / (1.35 * 0.13)) ** 2 / 1e6
        figures = [f"{overall:.1f}", f"{overall / first:.2f}", f"{ready:.2f}", f"{two:.1f}", f"{two / one:.2f}"]
        rows.append([f"{count:,}", *figures, f"{whole.peak_megabytes:.0f}", f"{routing:.0f}"])
    heading = ["people", "million a second", "of the first", "ready in, s", "million a second after that"]
    print_table("The size of the crowd", [*heading, "× one thread", "peak MB", "routing MB"], rows)

    few = [*square_hall(100), "duration=600", "group.crowd.speed=0.01", "model.patience=1000"]
    rows = [[threads, f"{record(HALL, scratch / 'run.cohue', few, threads, 9)[0].seconds:.3f}"] for threads in (1, 2)]
    print_table("100 people", ["threads", "seconds"], rows)


def stadium(scratch):
    runs = [
        ("the hall", HALL, []),
        ("`stadium`", "stadium", ["group.spectators.count=10000", "fps=10", "precision=0.001", "duration=240"]),
    ]
    measured = [stepping(scratch, scenario, settings, 2) for _, scenario, settings in runs]
    rows = [
        [run[0], f"{ready:.2f}", f"{rate:.1f}", f"{rate / measured[0][1]:.2f}"]
        for run, (ready, rate, _, _) in zip(runs, measured)
    ]
    print_table("A large plan", ["", "ready in, s", "million a second after that", "of the hall's"], rows)


def codec(scratch):
    rows = []
    for name, settings in [("hall", []), ("hall", ["duration=120"]), ("flock", [])]:
        timing, info = record(SCENARIOS / f"{name}.toml", scratch / "run.cohue", settings, threads=1, repeats=3)
        runs = [run_once([TARGET / "release" / "codec-speed", scratch / "run.cohue"]) for _ in range(5)]
        decoding, writing = (sorted(json.loads(run.output)[key] for run in runs)[2] for key in ("decoding", "writing"))
        share, rate = writing / timing.seconds, info["agent_frames"] / decoding / 1e6
        rows.append([f"{name}, {info['duration']:.0f} s", f"{100 * share:.0f} %", f"{rate:.0f}"])
    print_table("Writing and decoding, on one core", ["", "writing, of the run", "million agent-frames decoded a second"], rows)


def length(scratch):
    rows = []
    for duration in [20, 200]:
        timing, info = record(HALL, scratch / "long.cohue", [f"duration={duration}"], repeats=3)
        rows.append([duration, f"{info['bytes'] / 1e6:.1f}", f"{timing.peak_megabytes:.1f}"])
    print_table("Memory against the length of the run", ["simulated seconds", "file MB", "peak MB"], rows)
