"""Loads run.txt, run.sqlite and run.parquet from this folder, and checks series.csv against PedPy."""

import sys
from pathlib import Path

import pandas
import pedpy
from pedpy_measures import measure

from_text = pedpy.load_trajectory(trajectory_file=Path("run.txt"))
from_sqlite = pedpy.load_trajectory_from_jupedsim_sqlite(trajectory_file=Path("run.sqlite"))
floor = pedpy.load_walkable_area_from_jupedsim_sqlite(trajectory_file=Path("run.sqlite"))
from_csv = pandas.read_csv("run.csv")


def rows(table):
    return table[["id", "frame", "x", "y"]].sort_values(["frame", "id"]).reset_index(drop=True)


assert from_text.frame_rate == from_sqlite.frame_rate
# JuPedSim's files count their frames from 0.
renumbered = from_sqlite.data.assign(frame=from_sqlite.data.frame + from_csv.frame.min())
from_sqlite = pedpy.TrajectoryData(data=renumbered, frame_rate=from_sqlite.frame_rate)
for table in [from_text.data, from_sqlite.data]:
    pandas.testing.assert_frame_equal(rows(table), rows(from_csv), rtol=0, atol=1e-9)
pandas.testing.assert_frame_equal(pandas.read_parquet("run.parquet"), from_csv, rtol=0, atol=1e-6)

theirs = measure(from_sqlite, floor, sys.argv[1], sys.argv[2])
# PedPy gives a speed of 0 where we give none.
ours = pandas.read_csv("series.csv", index_col="frame").loc[theirs.index].fillna(0)
for name in theirs:
    # Differences frame by frame cannot cancel, as they could in a comparison of means.
    error = (ours[name] - theirs[name]).abs().sum() / theirs[name].sum()
    print(f"{name}: mean {theirs[name].mean():.4f}, off by {100 * error:.4f} %")
    assert error < 0.01
