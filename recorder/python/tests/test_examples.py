"""The notebook and the examples in the docs run as they are written."""

import warnings
from pathlib import Path

import nbclient
import nbformat

import cohue

ROOT = Path(__file__).resolve().parents[3]


def test_the_notebook_finds_its_hidden_value_and_shows_a_player():
    notebook = nbformat.read(ROOT / "recorder/python/examples/calibrate.ipynb", as_version=4)
    nbclient.execute(notebook, cwd=".")
    shown = [output.get("data", {}) for cell in notebook.cells for output in cell.get("outputs", [])]
    assert any(data.get("text/html", "").startswith("<iframe") for data in shown) and any("image/png" in data for data in shown)


def test_the_page_on_python_runs():
    blocks = [
        block.removeprefix("python\n")
        for block in (ROOT / "docs/python.md").read_text().split("```")[1::2]
        if block.startswith("python")
    ]
    names = {}
    with warnings.catch_warnings():
        warnings.simplefilter("ignore", cohue.CohueWarning)
        for block in blocks:
            exec(block, names)
    assert len(blocks) > 3 and cohue.open("shut.cohue").info()["events"]
