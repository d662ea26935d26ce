"""Checks Cohue's JSON Schema with the jsonschema library: SCHEMA REPOSITORY"""

import json
import sys
import tomllib
from pathlib import Path

from jsonschema import Draft7Validator

schema, root = json.loads(Path(sys.argv[1]).read_text()), Path(sys.argv[2])
Draft7Validator.check_schema(schema)
validator = Draft7Validator(schema)

folders = ["recordings", "tests/samples", "tests/scenarios", "recorder/src/validation/scenarios"]
scenarios = [path for folder in folders for path in (root / folder).glob("*.toml") if path.name != "Cargo.toml"]
assert len(scenarios) > 30
for path in scenarios:
    validator.validate(tomllib.loads(path.read_text()))

for mistake in [
    "duraton = 3",
    "group = [{ count = -1 }]",
    "exit = [{ rect = [0, 0, 1] }]",
    "model.kind = 'wlak'",
    "model.time_gap = 99",
    "model = { kind = 'boids', time_gap = 1 }",
    "event = [{ at = 1, goal = { group = 'a', too = [1, 2] } }]",
]:
    assert not validator.is_valid(tomllib.loads(mistake)), mistake
