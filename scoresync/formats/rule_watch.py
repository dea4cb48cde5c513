"""Rule files that are read again whenever they are saved."""

import math
from pathlib import Path

from scoresync.errors import ScoresyncError
from scoresync.formats.rule_files import read_rules

_INTERVAL = 0.3


class RuleWatch:
    """Raises MillaError if they have a fault to begin with."""

    def __init__(self, paths: tuple[Path, ...]) -> None:
        self._paths, self._looked_at = paths, -math.inf
        self._stamps = self._read_stamps = self._look()
        self.warnings: list[str] = []
        self.sources = read_rules(paths, self.warnings)

    def review(self, now: float) -> str | None:
        """What there is to tell. Files with a fault leave the old rules as they are."""
        if not self._paths or now < self._looked_at + _INTERVAL:
            return None
        # An editor may save in several steps, so a file is read once it has kept still.
        before, self._stamps, self._looked_at = self._stamps, self._look(), now
        if self._stamps != before or self._stamps == self._read_stamps:
            return None
        self._read_stamps = self._stamps
        try:
            self.sources = read_rules(self._paths)
        except ScoresyncError as error:
            return f"{str(error).splitlines()[0]}. The old rules stay."
        return "The rules have been read again."

    def _look(self) -> list[tuple[int, int] | None]:
        stamps: list[tuple[int, int] | None] = []
        for path in self._paths:
            try:
                status = path.stat()
                stamps.append((status.st_mtime_ns, status.st_size))
            except OSError:
                stamps.append(None)
        return stamps
