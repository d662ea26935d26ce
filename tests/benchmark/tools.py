"""The player, and sweeps."""

import json
import os
import shutil
import statistics
import subprocess
import time

from harness import COHUE, SCENARIOS, TARGET, print_table, record, run_once

PLAYER = TARGET / "release" / "cohue-player"


def share_of_a_core_when_paused(recording, environment):
    """Once it has worked out the curves of its timeline. It reads /proc, and so needs Linux."""
    window = subprocess.Popen([PLAYER, recording, "--paused"], env=environment)

    def share(seconds):
        def used():
            with open(f"/proc/{window.pid}/stat") as stat:
                return sum(map(int, stat.read().rsplit(")", 1)[1].split()[11:13])) / os.sysconf("SC_CLK_TCK")

        before = used()
        time.sleep(seconds)
        return (used() - before) / seconds

    try:
        for _ in range(120):
            if share(1) < 0.2:
                break
        return share(10)
    finally:
        window.kill()
        window.wait()


def player(scratch):
    recording = scratch / "square.cohue"
    _, info = record(SCENARIOS / "square.toml", recording, repeats=1)
    server = ["Xvfb", "-displayfd", "1", "-screen", "0", "1280x720x24", "-nolisten", "tcp"]
    screen = subprocess.Popen(server, stdout=subprocess.PIPE, text=True)
    try:
        display = f":{screen.stdout.readline().strip()}"
        run = run_once(["env", f"DISPLAY={display}", PLAYER, recording, "--benchmark"])
        paused = share_of_a_core_when_paused(recording, {**os.environ, "DISPLAY": display})
    finally:
        screen.terminate()
    times = json.loads(run.output)
    frame, baseline, seeks = times["frame"], times["draw_circle_frame"], times["seeks"]
    rows = [
        ["agents, frames", f"{times['agents']:,}, {info['frames']:,}"],
        ["the file, and its positions decoded", f"{info['bytes'] / 1e6:.0f} MB, {8 * info['agent_frames'] / 1e6:,.0f} MB"],
        ["first picture", f"{times['first_picture']:.2f} s"],
        [f"{len(seeks)} seeks: median, worst", f"{1e3 * statistics.median(seeks):.0f} ms, {1e3 * max(seeks):.0f} ms"],
        ["a whole frame of the window", f"{1e3 * frame:.0f} ms"],
        ["one `draw_circle` an agent", f"{1e3 * baseline:.0f} ms, which is {baseline / frame:.0f} times as long"],
        ["peak memory", f"{times['peak_megabytes']:.0f} MB"],
        ["paused", f"{100 * paused:.1f} % of a core"],
    ]
    print_table("The player", ["", ""], rows)


def sweep(scratch):
    def seconds(jobs):
        shutil.rmtree(scratch / "sweep", ignore_errors=True)
        return run_once([COHUE, "sweep", "door", "-o", scratch / "sweep", "--seeds", 200, "--jobs", jobs]).seconds

    # In turns, so that a change in the machine's speed falls on both.
    one, two = map(statistics.median, zip(*[(seconds(1), seconds(2)) for _ in range(5)]))
    print_table("200 runs of `door`", ["jobs", "seconds", "gain"], [[1, f"{one:.2f}", 1], [2, f"{two:.2f}", f"{one / two:.2f}"]])
