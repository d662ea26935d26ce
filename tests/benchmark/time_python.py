"""Runs in the peers' Python, and prints what `in_python.py` asks for as JSON."""

import json
import shutil
import statistics
import subprocess
import sys
import time
from collections.abc import Callable
from pathlib import Path

# Each picture is at a time far from the last, and is over only once its pixels can be read.
JUMPS = """async (draw) => {
  const canvas = document.querySelector(".picture canvas"), context = canvas.getContext("2d");
  const end = Number(document.querySelector("#time").max), people = cohue.agents(), times = [];
  for (let k = 0; k < 41; k++) {
    const started = performance.now();
    if (draw === "circles") for (const { left, top } of people) {
      context.beginPath();
      context.arc(left, top, 1.6, 0, 7);
      context.fill();
    } else cohue.seek(((k * 0.618) % 1) * end);
    context.getImageData(0, 0, 1, 1);
    times.push(performance.now() - started);
    await new Promise(requestAnimationFrame);
  }
  return times.sort((a, b) => a - b)[20] / 1000;
}"""


def in_turns(works: dict[str, Callable[[], object]], rounds: int) -> dict[str, float]:
    """The median seconds of each, and the median of its ratio to the first in each round."""
    times: dict[str, list[float]] = {name: [] for name in works}
    for _ in range(rounds):
        for name, work in works.items():
            started = time.perf_counter()
            work()
            times[name].append(time.perf_counter() - started)
    first = next(iter(times.values()))
    ratios = {f"{name} ratio": [own / base for own, base in zip(each, first)] for name, each in times.items()}
    return {name: statistics.median(values) for name, values in {**times, **ratios}.items()}


def package(scratch: str, program: str, hall: str) -> dict[str, float]:
    import cohue
    import pedpy

    def start(*words: object) -> None:
        subprocess.run([str(word) for word in words], check=True, stdout=subprocess.DEVNULL)

    run, text = cohue.record("theatre", Path(scratch, "theatre.cohue")), Path(scratch, "theatre.txt")
    start(program, "export", run.path, "-o", text)
    loading = {
        "text": lambda: pedpy.load_trajectory(trajectory_file=text),
        "pandas": lambda: cohue.open(run.path).to_pandas(),
        "pedpy": lambda: cohue.open(run.path).to_pedpy(),
    }
    output = str(Path(scratch, "hall.cohue"))
    script = f"import cohue; cohue.record({hall!r}, {output!r}, set={{'duration': 120}}, force=True)"
    recording = {
        "command": lambda: start(program, "record", hall, "-o", output, "--set=duration=120", "--force"),
        "call": lambda: cohue.record(hall, output, set={"duration": 120}, force=True),
        "script": lambda: start(sys.executable, "-c", script),
    }
    return {"rows": run.info()["agent_frames"], **in_turns(loading, 7), **in_turns(recording, 11)}


def page(path: str) -> dict[str, float]:
    from playwright.sync_api import sync_playwright

    with sync_playwright() as playwright:
        tab = playwright.chromium.launch(executable_path=shutil.which("chromium")).new_page()
        started = time.perf_counter()
        tab.goto(Path(path).as_uri())
        tab.wait_for_selector(".count:not(:empty)")
        times = {"ready": time.perf_counter() - started}
        times |= {draw: tab.evaluate(JUMPS, draw) for draw in ["circles", "plain"]}
        tab.keyboard.press("h")
        return {**times, "heatmap": tab.evaluate(JUMPS, "heatmap")}


if __name__ == "__main__":
    print(json.dumps({"package": package, "page": page}[sys.argv[1]](*sys.argv[2:])))
