#!/usr/bin/env python3
"""Validates every crowd model, and rewrites the results and the plots of docs/validation.md."""

import json
import subprocess
from pathlib import Path

from benchmark.harness import COHUE, build

ROOT = Path(__file__).resolve().parent.parent
PAGE = ROOT / "docs" / "validation.md"
HEADING = "## Results\n"
MODELS = ["walk", "social-force", "orca", "contact", "cells", "floor-field"]


def validate(model):
    plot = PAGE.with_suffix("") / f"{model}.svg"
    command = [COHUE, "validate", "--model", model]
    done = subprocess.run([*command, "--json", "-o", plot, "--force"], cwd=ROOT, stdout=subprocess.PIPE)
    return json.loads(done.stdout)


def number(value):
    return f"{value:.0f}" if value >= 20 else f"{value:.2f}"


def span(ends):
    return "–".join(dict.fromkeys(map(number, ends or [])))


def result(check):
    text = "none" if check["simulated"] is None else number(check["simulated"])
    return f"**{text}** ✗" if check["passes"] is False else text


def results(reports):
    rows = [["figure", "measured", "allowed", *(f"`{model}`" for model in MODELS)], ["---"] * (3 + len(MODELS))]
    for checks in zip(*(report["checks"] for report in reports)):
        first = checks[0]
        is_shared = all(check["allowed"] == first["allowed"] for check in checks)
        allowed = span(first["allowed"]) if is_shared else "between those two"
        rows.append([first["name"], span(first["measured"]), allowed, *map(result, checks)])
    rows.append(["checks passed", "", "", *(f"{each['passed']} of {each['passed'] + each['missed']}" for each in reports)])
    table = "".join(f"| {' | '.join(row)} |\n" for row in rows)
    plots = "".join(f"\n![Door flow and corridor speed under {model}](validation/{model}.svg)\n" for model in MODELS)
    key = "✗ marks a miss. \"none\" means that a run stalled or was refused; `cohue validate` says which."
    return f"{HEADING}\n{key}\n\n{table}{plots}"


if __name__ == "__main__":
    build()
    PAGE.with_suffix("").mkdir(exist_ok=True)
    text = PAGE.read_text(encoding="utf-8")
    PAGE.write_text(text[: text.index(HEADING)] + results([validate(model) for model in MODELS]), encoding="utf-8")
