"""The console's view of the edits: the command window, the versions, and their exports."""

import tempfile
from functools import lru_cache
from pathlib import Path

from scoresync.editing import reports
from scoresync.editing.archive import Archive
from scoresync.editing.history_commands import version_named
from scoresync.editing.selection import described, selected
from scoresync.editing.symbols import FAMILIES
from scoresync.editing.work import Work
from scoresync.engraving import engrave_score
from scoresync.errors import ScoresyncError
from scoresync.web.browser_socket import packed

EXPORTS = {"pdf": "application/pdf", "musicxml": "application/vnd.recordare.musicxml+xml"}
_COMMANDS_SHOWN = 200


@lru_cache(maxsize=8)
def update(work: Work | None, archive: Archive, criteria: tuple[str, ...]) -> bytes:
    if work is None:
        return packed("archive", archive=None)
    version, problem = archive.version, ""
    try:
        commands = selected(version, work.edited_score(version), criteria)
    except ScoresyncError as error:
        commands, problem = [], str(error)
    fields = {
        "mode": archive.mode,
        "versions": reports.versions(archive),
        "commands": [described(command, version) for command in commands[-_COMMANDS_SHOWN:]],
        "matching": len(commands),
        "problem": problem,
        "authors": sorted({command.record.author for command in version.listed()})[:200],
        "families": FAMILIES,
        "ensemble": work.ensemble_text(archive),
        "lacking": list(work.ensemble(archive).lacking.values()),
        "isProtected": work.ensemble(archive).is_protected,
    }
    return packed("archive", archive=fields)


def exported(work: Work, archive: Archive, name: str, part: str, kind: str) -> bytes:
    score = work.edited_score(version_named(archive, name or archive.open)).score
    with tempfile.TemporaryDirectory() as folder:
        return (
            engrave_score(score, "Score", Path(folder, f"score.{kind}"), part=part)
            .files[0]
            .read_bytes()
        )
