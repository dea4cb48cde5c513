"""Opens the scores that a command names."""

import sys
from collections.abc import Iterator
from contextlib import contextmanager
from pathlib import Path

from scoresync.formats.findings import ScoreError
from scoresync.formats.score_files import Files
from scoresync.formats.sources import Description, open_files
from scoresync.renderer.loading import Opus, open_opus


@contextmanager
def naming(path: Path) -> Iterator[None]:
    try:
        yield
    except ScoreError as error:
        raise ScoreError(f"{path}: {error}") from None


def files_of(path: Path, description: Description) -> Files:
    files = open_files(path, description)
    if (description.times or description.whole_turns) and not files.is_bare:
        raise ScoreError(
            "--times and --whole-turns are for bare PDFs or images: use its prefs file"
        )
    return files


def load(path: Path, description: Description, only: str | None = None) -> Opus:
    """Problems that leave the score playable are printed, and the rest raised."""
    with naming(path):
        files = files_of(path, description)
        opus = open_opus(files, only)
        opus.verify_images()
    for remark in files.findings.remarks:
        print(f"scoresync: {path}: {remark}", file=sys.stderr)
    for problem in opus.findings.problems:
        print(f"scoresync: warning: {path}: {problem}", file=sys.stderr)
    return opus
