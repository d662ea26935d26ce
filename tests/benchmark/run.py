#!/usr/bin/env python3
"""Measures Cohue beside its peers, and prints the tables of docs/performance.md.

With no arguments it runs every benchmark; otherwise those named.
"""

import json
import sys
import tempfile
from pathlib import Path

from harness import COHUE, PEERS, SCENARIOS, TARGET, build, peer_python, print_table, record, run_once, timed

HALL = SCENARIOS / "hall.toml"


def starting_crowd(scratch, scenario, settings=()):
    start = scratch / "start.json"
    start.write_text(run_once([TARGET / "release" / "starting-crowd", scenario, *settings]).output)
    return start


def beside_jupedsim(scratch, kind, settings):
    settings = [f"model.kind={kind}", *settings]
    peer_file = scratch / "hall.sqlite"
    start = starting_crowd(scratch, HALL, settings)
    peer = run_once([peer_python(), PEERS / "run_jupedsim.py", start, peer_file, kind])
    counts = json.loads(peer.output)
    peer_rate = counts["agent_steps"] / peer.seconds

    def row(name, timing, counts, size):
        rate = counts["agent_steps"] / timing.seconds
        return [
            name,
            f"{timing.seconds:.2f}",
            f"{rate / 1e6:.3f}",
            f"{rate / peer_rate:.0f}",
            f"{size / counts['agent_frames']:.2f}",
            f"{timing.peak_megabytes:.0f}",
        ]

    rows = [row(f"JuPedSim {counts['version']}", peer, counts, peer_file.stat().st_size)]
    for threads, name in [(1, "Cohue, 1 thread"), (2, "Cohue, 2 threads")]:
        timing, info = record(HALL, scratch / "hall.cohue", settings, threads)
        rows.append(row(name, timing, info, info["bytes"]))
    heading = ["", "seconds", "million agent-steps/s", "× JuPedSim", "bytes per agent-frame", "peak MB"]
    print_table(f"The hall under {kind}, beside JuPedSim", heading, rows)


def hall(scratch):
    beside_jupedsim(scratch, "walk", [])


def social_force(scratch):
    beside_jupedsim(scratch, "social-force", ["dt=0.01", "duration=3"])


def jam(scratch):
    scenario = SCENARIOS / "jam.toml"
    python = peer_python("benchmark-requirements.txt")
    peer = run_once([python, PEERS / "run_cromosim.py", starting_crowd(scratch, scenario)])
    runs = [("cromosim 2.1", peer, json.loads(peer.output)), ("Cohue", *record(scenario, scratch / "jam.cohue"))]
    rates = [counts["agent_steps"] / timing.seconds for _, timing, counts in runs]
    rows = [
        [name, f"{timing.seconds:.2f}", f"{rate:,.0f}", f"{rate / rates[0]:.0f}", counts["remaining"]]
        for (name, timing, counts), rate in zip(runs, rates)
    ]
    print_table("A jam of 1,000 discs", ["", "seconds", "agent-steps/s", "× cromosim", "remaining"], rows)


def scaling(scratch):
    """The cost of stepping alone: a run of no length is timed too, and taken off."""

    def nanoseconds(kind, count, steps, dt):
        side = (count / 2) ** 0.5 + 1.3
        settings = [
            f"model.kind={kind}",
            f"dt={dt}",
            f"space.size=[{side}, {side}]",
            f"exit.out.rect=[{side - 0.5}, {side / 2 - 2}, {side}, {side / 2 + 2}]",
            f"group.crowd.rect=[0, 0, {side}, {side}]",
            f"group.crowd.count={count}",
        ]
        output = scratch / "scaled.cohue"
        setup, _ = record(HALL, output, [*settings, "duration=0"], threads=1, repeats=3)
        whole, info = record(HALL, output, [*settings, f"duration={steps * dt}"], threads=1, repeats=3)
        return 1e9 * (whole.seconds - setup.seconds) / info["agent_steps"]

    rows = []
    for kind, count, steps, dt in [
        ("walk", 10_000, 100, 0.05),
        ("social-force", 10_000, 100, 0.01),
        ("orca", 10_000, 30, 0.05),
        ("floor-field", 10_000, 50, 0.3),
        ("contact", 1_000, 100, 0.05),
        ("cells", 1_000, 20, 1),
    ]:
        usual, large = (nanoseconds(kind, people, steps, dt) for people in (count, 10 * count))
        rows.append([f"`{kind}`", f"{count:,}", steps, f"{usual:.0f}", f"{large:.0f}", f"{large / usual:.2f}"])
    heading = ["model", "people", "steps", "ns per agent-step", "with ten times the people", "ratio"]
    print_table("Cost against the size of the crowd, on one thread", heading, rows)


def length(scratch):
    rows = []
    for duration in [20, 200]:
        timing, info = record(HALL, scratch / "long.cohue", [f"duration={duration}"], repeats=3)
        rows.append([duration, f"{info['bytes'] / 1e6:.1f}", f"{timing.peak_megabytes:.1f}"])
    print_table("Memory against the length of the run", ["simulated seconds", "file MB", "peak MB"], rows)


def analysis(scratch):
    line, area = "10.1,3.5,10.1,4.5", "8,3,10,5"
    floor = json.loads(run_once([TARGET / "release" / "starting-crowd", "door"]).output)["floor"]
    plan, text, imported = scratch / "plan.wkt", scratch / "run.txt", scratch / "imported.cohue"
    plan.write_text(floor)
    _, info = record("door", scratch / "run.cohue", ["group.crowd.count=200", "dt=0.04", "fps=25"], repeats=1)
    run_once([COHUE, "export", scratch / "run.cohue", "-o", text])

    def ours():
        importing = timed([COHUE, "import", text, "-o", imported, "--force", "--geometry", plan])
        return importing, timed([COHUE, "measure", imported, f"--line={line}", f"--area={area}", "--json"])

    def row(name, rows, timings, ratio):
        seconds = " + ".join(f"{timing.seconds:.3f}" for timing in timings)
        return [name, f"{rows:,}", seconds, ratio, ", ".join(f"{timing.peak_megabytes:.0f}" for timing in timings)]

    peer = run_once([peer_python(), PEERS / "pedpy_measures.py", text, floor, line, area])
    once, count = ours(), info["agent_frames"]
    ratio = f"{peer.seconds / sum(timing.seconds for timing in once):.0f}"
    table = [row("PedPy", count, [peer], 1), row("Cohue", count, once, ratio)]

    original = text.rename(scratch / "once.txt")
    with open(text, "w") as longer:
        for repeat in range(10):
            for entry in open(original):
                if not entry.startswith("#"):
                    agent, frame, rest = entry.split("\t", 2)
                    entry = f"{int(agent) + 1000 * repeat}\t{int(frame) + info['frames'] * repeat}\t{rest}"
                longer.write(entry)
    table.append(row("Cohue, ten times as long", 10 * count, ours(), ""))
    print_table("Import and measurement, beside PedPy", ["", "rows", "seconds", "× PedPy", "peak MB"], table)


BENCHMARKS = {run.__name__: run for run in [hall, length, analysis, social_force, jam, scaling]}

if __name__ == "__main__":
    names = sys.argv[1:] or list(BENCHMARKS)
    if not set(names) <= set(BENCHMARKS):
        sys.exit(f"{__doc__}\nThe benchmarks are: {', '.join(BENCHMARKS)}")
    build()
    for name in names:
        with tempfile.TemporaryDirectory() as folder:
            BENCHMARKS[name](Path(folder))
