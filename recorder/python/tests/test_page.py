"""Drives the page in Chromium, which is found on the PATH or in CHROMIUM."""

import io
import os
import shutil
from pathlib import Path

import numpy as np
import pandas as pd
import pytest
from PIL import Image
from playwright.sync_api import sync_playwright

import cohue

BLUE = (0x56, 0xB4, 0xE9)
MARKUP = "</script><img src=x onerror=\"document.title='hit'\"> é"


@pytest.fixture(scope="module")
def browser():
    with sync_playwright() as playwright:
        yield playwright.chromium.launch(executable_path=os.environ.get("CHROMIUM") or shutil.which("chromium"))


@pytest.fixture
def visit(browser):
    """Opens a page with no network. It must ask for no other file, and have no error."""
    faults, contexts = [], []

    def open_page(path, **options):
        contexts.append(browser.new_context(offline=True, **{"viewport": {"width": 1100, "height": 700}, **options}))
        page, address = contexts[-1].new_page(), Path(path).resolve().as_uri()
        page.on("pageerror", lambda error: faults.append(error))
        page.on("request", lambda request: request.url != address and faults.append(request.url))
        page.goto(address)
        page.frames[-1].wait_for_selector(".count:not(:empty)")
        return page

    yield open_page
    for context in contexts:
        context.close()
    assert not faults


def agents(page, time=None):
    if time is not None:
        page.evaluate("time => cohue.seek(time)", time)
    settle(page)
    return pd.DataFrame(page.evaluate("cohue.agents()"), columns=["id", "x", "y", "left", "top"]).set_index("id").sort_index()


def settle(page):
    page.evaluate("new Promise(done => requestAnimationFrame(() => requestAnimationFrame(done)))")


def now(page):
    settle(page)
    return page.evaluate("cohue.time()")


def pixels(page):
    settle(page)
    return Image.open(io.BytesIO(page.screenshot())).convert("RGB")


def scale(page):
    shown = agents(page)
    return np.ptp(shown.left) / np.ptp(shown.x)


def test_the_theatre_is_small_and_shows_everyone_where_the_export_has_them(cli, visit):
    cli("record", "theatre", "-o", "a.cohue")
    cli("export", "a.cohue", "-o", "a.csv")
    cli("render", "a.cohue", "-o", "a.html")
    assert Path("a.html").stat().st_size < 2_000_000
    page, rows = visit("a.html"), pd.read_csv("a.csv")
    assert page.inner_text(".notices") == ""
    for frame in [*np.random.default_rng(1).integers(rows.frame.max(), size=12), 0, rows.frame.max()]:
        exported = rows[rows.frame == frame].set_index("id")
        shown = agents(page, exported.time.iloc[0])
        assert shown.index.tolist() == exported.index.tolist()
        assert (shown[["x", "y"]] - exported[["x", "y"]]).abs().max(axis=None) < 0.00501
        assert page.inner_text(".count").split()[0] == f"{len(exported):,}"

    # Between two frames they are between two places, and they are painted there.
    between = rows[rows.frame.isin([10, 11])].groupby("id").agg({"x": "mean", "y": "mean", "group": "first"})
    shown, picture = agents(page, 1.05), pixels(page)
    assert (shown[["x", "y"]] - between[["x", "y"]]).abs().max(axis=None) < 0.00501
    first_group = shown[between.group == cohue.open("a.cohue").info()["groups"][0]]
    assert {picture.getpixel((int(left), int(top))) for left, top in zip(first_group.left, first_group.top, strict=True)} == {
        BLUE
    }
    assert np.corrcoef(shown.y, shown.top)[0, 1] == pytest.approx(-1)


def test_mouse_and_keys_play_scrub_and_zoom(visit):
    run = cohue.record("door")
    page = visit(cohue.render(run, "a.html", at=10))
    assert now(page) == 10
    for key, time in [("ArrowRight", 10.1), ("PageDown", 15.1), ("ArrowLeft", 15), ("End", run.duration), ("Home", 0)]:
        page.keyboard.press(key)
        assert now(page) == pytest.approx(time)
    page.keyboard.press("ArrowUp")
    assert page.input_value("#speed") == "2×"
    page.click("#play")
    while now(page) < 0.5:
        pass
    page.keyboard.press("Space")
    assert now(page) == now(page)
    slider = page.locator("#time").bounding_box()
    page.mouse.click(slider["x"] + slider["width"] / 4, slider["y"] + 10)
    assert now(page) == pytest.approx(run.duration / 4, abs=0.2)

    whole, someone = scale(page), agents(page).iloc[0]
    page.mouse.move(someone.left, someone.top)
    page.mouse.wheel(0, -400)
    while scale(page) == whole:
        pass
    page.mouse.down()
    page.mouse.move(someone.left + 30, someone.top - 20)
    page.mouse.up()
    moved = agents(page).iloc[0]
    assert scale(page) > 2 * whole and (moved.left - someone.left, moved.top - someone.top) == pytest.approx((30, -20), abs=2)
    page.keyboard.press("f")
    assert scale(page) == pytest.approx(whole)


def test_fingers_scrub_and_pinch(visit):
    run = cohue.record("door")
    phone = {"viewport": {"width": 390, "height": 700}, "has_touch": True, "is_mobile": True, "device_scale_factor": 2}
    page = visit(cohue.render(run, "a.html", at=0), **phone)
    slider = page.locator("#time").bounding_box()
    page.touchscreen.tap(slider["x"] + slider["width"] / 2, slider["y"] + 10)
    assert now(page) == pytest.approx(run.duration / 2, abs=0.5)
    whole, touch = scale(page), page.context.new_cdp_session(page)
    for kind, gap in [("touchStart", 40), ("touchMove", 60), ("touchMove", 80), ("touchEnd", None)]:
        fingers = [{"x": 195 + side * gap, "y": 250, "id": side + 1} for side in (-1, 1) if gap]
        touch.send("Input.dispatchTouchEvent", {"type": kind, "touchPoints": fingers})
    assert scale(page) == pytest.approx(2 * whole, rel=0.01)
    assert page.evaluate("document.documentElement.scrollWidth") <= 390


def test_the_heatmap_has_the_colour_of_the_density(visit):
    # A lattice of 4 to each m², whose gaps the map shows through.
    lattice = [[2 + x / 2, 2 + y / 2] for x in range(13) for y in range(13)]
    room = {"duration": 1, "space": {"size": [16, 10]}, "exit": [{"rect": [15, 0, 16, 2]}], "group": [{"positions": lattice}]}
    page = visit(cohue.render(cohue.record(room), "a.html", at=0))
    page.keyboard.press("h")
    shown, picture, metre = agents(page), pixels(page), scale(page)
    left, top = shown.left.mean(), shown.top.mean()
    half_way_up_the_ramp, floor = (0xC4, 0x3C, 0x6E), (0x23, 0x28, 0x32)
    assert picture.getpixel((int(left + metre / 4), int(top + metre / 4))) == pytest.approx(half_way_up_the_ramp, abs=8)
    assert picture.getpixel((int(left + 7 * metre), int(top))) == floor
    assert page.inner_text(".ticks").split() == ["0", "2", "4", "6", "8"]


def test_each_floor_shows_its_own_people(visit):
    run = cohue.record("tower", set={"duration": 70})
    page, frame = visit(cohue.render(run, "a.html", at=60)), run.at(60)
    floors = page.locator("#floor option").all_inner_texts()[1:]
    assert len(floors) > 2
    for floor in floors:
        page.keyboard.press("]")
        shown, is_there = agents(page), frame.floors == floor
        assert page.input_value("#floor") == floor and page.inner_text(".count").startswith(f"{is_there.sum()} of {len(frame)}")
        # A floor lies whole on the sheet, so all on it are shifted alike.
        shifts = shown[["x", "y"]].to_numpy()[is_there] - frame.positions[is_there]
        assert not is_there.any() or np.ptp(shifts, axis=0).max() < 0.012
        assert shown.left[is_there].between(0, 1100).all() and shown.top[is_there].between(0, 700).all()
    # Nobody glides from one floor's panel to another's.
    for time in np.arange(55, 65, 1 / run.fps):
        page.evaluate("time => cohue.seek(time)", time)
        start = {agent["id"]: agent for agent in page.evaluate("cohue.agents()")}
        later = page.evaluate("time => (cohue.seek(time), cohue.agents())", time + 0.5 / run.fps)
        assert max(np.hypot(one["x"] - start[one["id"]]["x"], one["y"] - start[one["id"]]["y"]) for one in later) < 0.5


def test_a_run_that_is_too_large_is_thinned_and_says_so(visit):
    field = {"duration": 3, "space": {"size": [200, 200]}, "exit": [{"rect": [199, 0, 200, 200]}], "group": [{"count": 30_000}]}
    run = cohue.record(field)
    with pytest.warns(cohue.CohueWarning, match="Thinned"):
        page = visit(cohue.render(run, "a.html", page_size=0.5, at=0))
    assert "a frame every 0.3 s" in page.inner_text(".notices") and "one in 2 people" in page.inner_text(".notices")
    assert page.inner_text(".count") == "30,000 people" and Path("a.html").stat().st_size < 750_000
    shown, last = agents(page, 3), run[-1]
    assert 14_000 < len(shown) < 16_000
    assert np.abs(shown[["x", "y"]].to_numpy() - last.positions[np.isin(last.ids, shown.index)]).max() < 0.00501


def test_names_stay_text_alone_in_a_report_and_in_a_notebook(visit):
    groups = [{"name": MARKUP, "count": 2}, {"name": "<b>b</b>", "count": 2}]
    room = {"name": MARKUP, "space": {"size": [9, 5]}, "exit": [{"name": MARKUP, "rect": [8, 0, 9, 2]}], "group": groups}
    run = cohue.record(room)
    Path("notebook.html").write_text(f"<meta charset=utf-8><title>a notebook</title>{run._repr_html_()}")
    for path in [cohue.render(run, "a.html"), cohue.report(run, "report.html"), "notebook.html"]:
        player = visit(path).frames[-1]
        assert player.inner_text(".title") == MARKUP == player.title()
        assert player.locator(".key span").all_inner_texts() == [MARKUP, "<b>b</b>"] and player.locator("img").count() == 0
        assert len(agents(player, 0)) == 4
