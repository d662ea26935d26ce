#!/usr/bin/env python3
"""Measures Cohue beside its peers, and prints the tables of docs/performance.md.

With no arguments it runs every benchmark; otherwise those named.
"""

import json
import sys
import tempfile
from pathlib import Path

from harness import HERE, SCENARIOS, TARGET, build, peer_python, print_table, record, run_once

HALL = SCENARIOS / "hall.toml"


def hall(scratch):
    start = scratch / "start.json"
    start.write_text(run_once([TARGET / "release" / "starting-crowd", HALL]).output)
    peer_file = scratch / "hall.sqlite"
    peer = run_once([peer_python(), HERE / "peer_jupedsim.py", start, peer_file])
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
        timing, info = record(HALL, scratch / "hall.cohue", threads=threads)
        rows.append(row(name, timing, info, info["bytes"]))
    heading = ["", "seconds", "million agent-steps/s", "× JuPedSim", "bytes per agent-frame", "peak MB"]
    print_table("The hall, beside JuPedSim", heading, rows)


def length(scratch):
    rows = []
    for duration in [20, 200]:
        timing, info = record(HALL, scratch / "long.cohue", [f"duration={duration}"], repeats=3)
        rows.append([duration, f"{info['bytes'] / 1e6:.1f}", f"{timing.peak_megabytes:.1f}"])
    print_table("Memory against the length of the run", ["simulated seconds", "file MB", "peak MB"], rows)


BENCHMARKS = {"hall": hall, "length": length}

if __name__ == "__main__":
    names = sys.argv[1:] or list(BENCHMARKS)
    if not set(names) <= set(BENCHMARKS):
        sys.exit(f"{__doc__}\nThe benchmarks are: {', '.join(BENCHMARKS)}")
    build()
    for name in names:
        with tempfile.TemporaryDirectory() as folder:
            BENCHMARKS[name](Path(folder))
