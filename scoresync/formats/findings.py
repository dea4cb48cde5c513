"""What is wrong with a score, at three levels."""

from dataclasses import dataclass, field

from scoresync.errors import ScoresyncError


class ScoreError(ScoresyncError):
    """The score cannot be played at all."""


@dataclass
class Findings:
    problems: list[str] = field(default_factory=list)
    """The score plays, but not as written."""
    notes: list[str] = field(default_factory=list)
    """The score plays as written here, but would not on an iPad."""
    remarks: list[str] = field(default_factory=list)
    """Worth knowing, and nothing wrong."""

    def extend(self, other: "Findings") -> None:
        self.problems += other.problems
        self.notes += other.notes
        self.remarks += other.remarks

    def problem(self, text: str) -> None:
        if text not in self.problems:
            self.problems.append(text)

    def note(self, text: str) -> None:
        if text not in self.notes:
            self.notes.append(text)
