"""Keeps a command from writing over what it reads."""

import os
from collections.abc import Iterator
from contextlib import suppress
from pathlib import Path

from scoresync.errors import ScoresyncError


def refuse_overwriting(output: Path, *inputs: Path) -> None:
    """Raises if `output` is one of `inputs`, or a file in one, by whatever link or spelling."""
    if not os.path.isfile(output):  # noqa: PTH113 (pathlib raises for a name that is too long)
        return
    for source in inputs:
        if any(_is_same(output, path) for path in _files_of(source)):
            what = f"a file of {source}" if source.is_dir() else source
            raise ScoresyncError(
                f"{output}: that would overwrite {what}, which this command reads; "
                "give another name"
            )


def refuse_replacing_score(output: Path, score: bytes) -> None:
    """For a score that came from a session, and so is known by its content alone."""
    with suppress(OSError):
        if output.stat().st_size == len(score) and output.read_bytes() == score:
            raise ScoresyncError(
                f"{output}: that would overwrite the score that the edits belong to; "
                "give another name"
            )


def _files_of(source: Path) -> Iterator[Path]:
    yield source
    for parent, _, names in os.walk(source):
        yield from (Path(parent, name) for name in names)


def _is_same(one: Path, other: Path) -> bool:
    try:
        return one.samefile(other)
    except OSError:
        return False
