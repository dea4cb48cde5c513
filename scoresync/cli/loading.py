"""Opens the scores that a command names."""

import sys
from collections.abc import Iterator
from contextlib import contextmanager
from pathlib import Path

from scoresync.formats.findings import ScoreError
from scoresync.formats.folders import pieces_in
from scoresync.formats.page_numbers import listed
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


def load_one(path: Path, description: Description, only: str | None = None) -> Opus:
    """For a command that would otherwise take the first of several in silence."""
    with naming(path):
        pieces = [path] if only else pieces_in(path).paths
    if pieces[1:]:
        raise ScoreError(f"{path} holds several pieces: give one of {listed(map(str, pieces))}")
    opus = load(path, description, only)
    if opus.renderers[1:]:
        names = listed(repr(each.score.identity.name) for each in opus.renderers)
        raise ScoreError(f"{path} holds several scores: give --score, with one of {names}")
    return opus
