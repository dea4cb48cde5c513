"""A Neutral Version, and the scores that its archive makes of it."""

import hashlib
from functools import cached_property

from scoresync.editing.archive import UNEDITED, Archive, Version
from scoresync.editing.edited_score import EditedScore
from scoresync.editing.ensemble import Ensemble, default_text, ensemble_of
from scoresync.editing.finder import Finder, Index, index_of
from scoresync.editing.journal import Journal
from scoresync.editing.records import SetEnsemble
from scoresync.notation.finding import number_of_part, part_names
from scoresync.notation.model import Score

_VERSIONS_KEPT = 8


class Work:
    """Several threads may share one: at worst, two of them work out the same score."""

    def __init__(self, neutral: Score, file: bytes) -> None:
        self.neutral, self.file, self.parts = neutral, file, part_names(neutral)
        self.key = hashlib.sha256(file).hexdigest()[:32]
        """Ids mean nothing in any other file, so edits are kept under the file's own hash."""
        self._recent: list[tuple[Version, EditedScore]] = []

    def archive(self, journal: Journal) -> Archive:
        """For a moment after a change of score, the journal at hand is another's."""
        return journal.archive if journal.work == self.key else UNEDITED

    def edited_score(self, version: Version) -> EditedScore:
        recent = self._recent
        found = next((edited_score for known, edited_score in recent if known is version), None)
        if found is None:
            kin = [w for known, w in recent if known.name == version.name] or [w for _, w in recent]
            found = EditedScore(
                self.neutral, tuple(version.commands.values()), next(iter(kin), None)
            )
            self._recent = [(version, found), *recent[: _VERSIONS_KEPT - 1]]
        return found

    def finder(self, version: Version) -> Finder:
        return Finder(self._index, self.edited_score(version), version)

    def ensemble_text(self, archive: Archive) -> str:
        decision = archive.ensemble and archive.ensemble.decision
        return decision.text if isinstance(decision, SetEnsemble) else self._default_ensemble

    def ensemble(self, archive: Archive) -> Ensemble:
        return ensemble_of(self.ensemble_text(archive), self.parts, self.neutral.rights)

    def part_number(self, choice: str) -> int:
        return number_of_part(("Full score", *self.parts), choice, "the score")

    @cached_property
    def _index(self) -> Index:
        return index_of(self.neutral)

    @cached_property
    def _default_ensemble(self) -> str:
        return default_text(self.parts, self.neutral.rights)
