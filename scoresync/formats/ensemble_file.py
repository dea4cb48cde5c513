"""The ensemble file on disk."""

from pathlib import Path

from scoresync.errors import ScoresyncError
from scoresync.formats.findings import Findings
from scoresync.formats.xml_reader import decoded
from scoresync.protocol.sync import MAX_WORD


def read_ensemble(path: Path) -> str:
    try:
        with path.open("rb") as stream:
            data = stream.read(4 * MAX_WORD + 8)
        text = decoded(data, "it", Findings()).replace("\r\n", "\n").replace("\r", "\n")
    except OSError as error:
        raise ScoresyncError(f"{path}: {error.strerror}") from None
    except ScoresyncError as error:
        raise ScoresyncError(f"{path}: {error}") from None
    if len(text) > MAX_WORD:
        raise ScoresyncError(f"{path}: an ensemble file may have at most {MAX_WORD} characters")
    return text


def write_ensemble(path: Path, text: str) -> None:
    """Whole or not at all."""
    target = path.resolve()
    draft = target.with_name(f".{target.name}.new")
    try:
        draft.write_text(text, encoding="utf-8")
        draft.replace(target)
    except OSError as error:
        raise ScoresyncError(f"{path}: cannot be written: {error.strerror}") from None
