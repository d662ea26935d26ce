"""Runs one of the library's commands, with Python in the place of the terminal."""

from __future__ import annotations

import contextlib
import os
import re
import sys
import time
import warnings
from collections.abc import Iterable, Mapping
from pathlib import Path
from typing import Any, TypeAlias

from . import _native
from ._native import CohueError

PathLike: TypeAlias = str | os.PathLike[str]

POLL_SECONDS = 0.05
BAR_AFTER_SECONDS = 1.0
# After Ctrl-C, a command has this long to close its files. Whatever takes longer ends in the background.
GRACE_SECONDS = 3.0
# Where a flag's name is taken in Python, or stands for several things.
KEYWORD_OF = {"from": "start", "to": "end", "3d": "three_dimensions", "line": "lines", "area": "areas"}
FLAG_OF = {keyword: flag for flag, keyword in KEYWORD_OF.items()}
SWITCHES = {"force", "resume", "losses", "3d"}


class CohueWarning(UserWarning):
    """Something was assumed, or looks wrong."""


def warn(messages: Iterable[str]) -> None:
    """Warns from the line of the user's own code that led here."""
    level, frame = 1, sys._getframe()
    while frame.f_back and frame.f_globals.get("__package__") == __package__:
        level, frame = level + 1, frame.f_back
    for message in messages:
        warnings.warn(in_keywords(message), CohueWarning, stacklevel=level)


def in_keywords(message: str) -> str:
    """A message with flags spelled as keywords, but for those in `commands` and in quoted lines of a file."""

    def keyword(match: re.Match[str]) -> str:
        if not (flag := match["flag"]):
            return match[0]
        name = KEYWORD_OF.get(flag, flag.replace("-", "_"))
        return f"{name}=True" if flag in SWITCHES else f"`{name}`"

    return re.sub(r"`[^`\n]*`|^ *\d+ \|.*|(?<![\w/.-])--(?P<flag>[a-z3][a-z-]*)", keyword, message, flags=re.MULTILINE)


def path_word(path: PathLike) -> str:
    """A path that cannot be taken for a flag."""
    word = os.path.expanduser(path)
    return os.path.join(".", word) if word.startswith("-") else word


def flags(options: Mapping[str, Any]) -> list[str]:
    """Keywords as flags. None and False leave one out, and a list repeats it."""
    words = []
    for keyword, value in options.items():
        flag = "--" + FLAG_OF.get(keyword, keyword.replace("_", "-"))
        for item in value if isinstance(value, list) else [value]:
            if item is True:
                words.append(flag)
            elif isinstance(item, os.PathLike):
                words.append(f"{flag}={path_word(item)}")
            elif item is not None and item is not False:
                words.append(f"{flag}={item}")
    return words


class ProgressBar(contextlib.AbstractContextManager["ProgressBar"]):
    """Shows up once work has taken a while: by default, only in a terminal or a notebook."""

    def __init__(self, wanted: bool | None) -> None:
        has_a_watcher = "ipykernel" in sys.modules or (sys.stderr is not None and sys.stderr.isatty())
        self._is_wanted = has_a_watcher if wanted is None else wanted
        self._started = time.monotonic()
        self._bar: Any = None
        self._task = ""

    def show(self, task: str, done: float, total: float) -> None:
        if not self._is_wanted or time.monotonic() - self._started < BAR_AFTER_SECONDS:
            return
        if self._bar is None or (task, total) != (self._task, self._bar.total):
            from tqdm import tqdm

            self.__exit__()
            layout = "{desc} {bar} {percentage:3.0f} %  {remaining} left"
            self._bar, self._task = tqdm(desc=task, total=total, initial=done, leave=False, bar_format=layout), task
        self._bar.update(min(done, total) - self._bar.n)

    def __exit__(self, *_: object) -> None:
        if self._bar is not None:
            self._bar.close()


def run(
    command: str,
    inputs: Iterable[PathLike],
    options: Mapping[str, Any],
    scenarios: Mapping[str, str] | None = None,
    progress: bool | None = None,
) -> str:
    """Gives what the command printed. `scenarios` has the TOML of any inputs that are in no file."""
    job = _native.Job([command, *map(path_word, inputs), *flags(options)], list((scenarios or {}).items()))
    try:
        with ProgressBar(progress) as bar:
            while job.wait(POLL_SECONDS) is None:
                warn(job.take_warnings())
                if report := job.progress():
                    bar.show(*report)
    except CohueError as error:
        # They often explain it, and must not take its place where warnings are errors.
        notes = [f"\n  warning: {warning}" for warning in job.take_warnings()]
        # That tip is on the shell's own syntax.
        message = re.sub(r"\n *tip: to pass .*", "", str(error))
        raise CohueError(in_keywords(message + "".join(notes))) from None
    except BaseException:
        job.interrupt()
        with contextlib.suppress(CohueError):
            job.wait(GRACE_SECONDS)
        raise
    warn(job.take_warnings())
    return job.printed()


def resolved(path: PathLike) -> Path:
    """A path that stays right when the working folder changes."""
    return Path(path).expanduser().absolute()
