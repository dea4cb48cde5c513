"""A file that appears whole or not at all, so that a failure never costs the older one."""

import os
import tempfile
from collections.abc import Iterable
from pathlib import Path

from scoresync.errors import ScoresyncError


def write_whole(output: Path, chunks: Iterable[bytes]) -> None:
    if not output.parent.is_dir():
        raise ScoresyncError(f"{output}: there is no folder {output.parent}")
    if output.exists() and not output.is_file():
        raise ScoresyncError(f"{output}: that is not a file; give a file's name")
    try:
        with tempfile.TemporaryDirectory(prefix=".scoresync-", dir=output.parent) as folder:
            with (draft := Path(folder, "draft")).open("wb") as stream:
                stream.writelines(chunks)
                stream.flush()
                os.fsync(stream.fileno())
            draft.replace(output)
    except OSError as error:
        is_other = error.filename and ".scoresync-" not in str(error.filename)
        reason = f"{error.filename}: {error.strerror}" if is_other else error.strerror
        raise ScoresyncError(f"{output}: cannot be written: {reason}") from None
