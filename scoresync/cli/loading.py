"""Opens the scores that a command names."""

import sys
from collections.abc import Iterator
from contextlib import contextmanager
from pathlib import Path

from scoresync.library.findings import ScoreError
from scoresync.library.sources import open_files
from scoresync.renderers.opening import Opus, open_opus


@contextmanager
def naming(path: Path) -> Iterator[None]:
    try:
        yield
    except ScoreError as error:
        raise ScoreError(f"{path}: {error}") from None


def load(path: Path, duration: float | None, only: str | None = None) -> Opus:
    """Problems that leave the score playable are printed, and the rest raised."""
    with naming(path):
        opus = open_opus(open_files(path, duration), only)
        opus.verify_images()
    for problem in opus.findings.problems:
        print(f"scoresync: warning: {path}: {problem}", file=sys.stderr)
    return opus
