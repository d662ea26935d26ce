"""Cohue beside other programs that do the same work."""

import json
import subprocess

from harness import COHUE, HALL, PEERS, SCENARIOS, TARGET, peer_python, print_table, record, record_on, run_once, timed


def on_one_and_two_threads(scenario, output, settings=()):
    timings, info = record_on([1, 2], scenario, output, settings, repeats=9)
    return [(name, timing, info) for name, timing in zip(["Cohue, 1 thread", "Cohue, 2 threads"], timings)]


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
    for name, timing, info in on_one_and_two_threads(HALL, scratch / "hall.cohue", settings):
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


def flock(scratch):
    build = ["cargo", "build", "--release", "--locked", "--quiet", "--target-dir", TARGET / "krabmaga"]
    subprocess.run(build, cwd=PEERS / "krabmaga", check=True)
    peer = run_once([TARGET / "krabmaga" / "release" / "krabmaga-flock", 100_000, 5000, 120])
    counts = json.loads(peer.output)
    runs = [(f"krabmaga 0.6.2, {counts['neighbours']} neighbours each", peer, counts)]
    runs += on_one_and_two_threads(SCENARIOS / "flock.toml", scratch / "flock.cohue")
    rates = [counts["agent_steps"] / timing.seconds for _, timing, counts in runs]
    rows = [
        [name, f"{timing.seconds:.2f}", f"{rate / 1e6:.2f}", f"{rate / rates[0]:.1f}", f"{timing.peak_megabytes:.0f}"]
        for (name, timing, _), rate in zip(runs, rates)
    ]
    print_table("The flock, beside krabmaga", ["", "seconds", "million agent-steps/s", "× krabmaga", "peak MB"], rows)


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
