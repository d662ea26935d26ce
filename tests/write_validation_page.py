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

EXPERIMENTS = "doors,wide-doors,drawings,step,corridor,two-way,gate,rimea,stairs,rimea-floors,single-file"


def validate(model):
    plot = PAGE.with_suffix("") / f"{model}.svg"
    command = [COHUE, "validate", "--model", model, "--only", EXPERIMENTS]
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


def standard_tests() -> str:
    """The IMO, ISO and SFPE suites, under the default model."""
    done = subprocess.run([COHUE, "validate", "--only", "imo,iso,sfpe", "--json"], cwd=ROOT, stdout=subprocess.PIPE)
    rows = [["figure", "allowed", "`walk`", "only with"], ["---"] * 4]
    for check in json.loads(done.stdout)["checks"]:
        allowed = span(check["allowed"]) + (" (ours)" if check.get("own_tolerance") else "")
        limits = f'`flow_limits = "{check["flow_limits"]}"`' if check.get("flow_limits") else ""
        rows.append([check["name"], allowed, "not modelled" if check.get("not_modelled") else result(check), limits])
    return "\n### IMO, ISO and SFPE\n\n" + "".join(f"| {' | '.join(row)} |\n" for row in rows)


if __name__ == "__main__":
    build()
    PAGE.with_suffix("").mkdir(exist_ok=True)
    text = PAGE.read_text(encoding="utf-8")
    tables = results([validate(model) for model in MODELS]) + standard_tests()
    PAGE.write_text(text[: text.index(HEADING)] + tables, encoding="utf-8")
