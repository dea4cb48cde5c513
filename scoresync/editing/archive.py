"""What the records add up to: the versions, the mode and the ensemble. It needs no score."""

from collections.abc import Iterable
from dataclasses import dataclass, field
from typing import NamedTuple

from msgspec.structs import replace

from scoresync.editing import records
from scoresync.editing.operations import Insert, InsertBars, MoveBars, Operation
from scoresync.editing.records import Do, Mode, Record

NEUTRAL, FIRST_VERSION = "neutral", "working"
MAX_COMMANDS = 50_000
"""In one version."""


class Command(NamedTuple):
    """`operation` is the record's, but for an anchor that has been changed."""

    number: int
    record: Record
    decision: Do
    operation: Operation

    @property
    def token(self) -> str:
        return self.record.token


@dataclass(eq=False)
class Version:
    """`commands` are in order, by token. The `solid` ones are its base's, or have been flushed."""

    name: str
    base: str
    commands: dict[str, Command] = field(default_factory=dict)
    pending: set[str] = field(default_factory=set)
    solid: frozenset[str] = frozenset()
    origin: str = ""
    """The token of the record that made it, which outlasts its name."""

    def listed(self) -> list[Command]:
        """Its Additional Command List."""
        return [each for token, each in self.commands.items() if token not in self.solid]

    def copy(self, name: str, base: str, origin: str = "") -> "Version":
        commands, pending = dict(self.commands), set(self.pending)
        return Version(name, base, commands, pending, self.solid, origin or self.origin)


@dataclass(eq=False)
class Archive:
    """Neither it nor its versions change once `after` has returned them."""

    versions: dict[str, Version]
    open: str = FIRST_VERSION
    mode: Mode = "editing"
    ensemble: Record | None = None
    seen: dict[str, tuple[Record, int]] = field(default_factory=dict)
    """Every record, by token, with its command's number or 0."""
    commands: int = 0

    @property
    def version(self) -> Version:
        return self.versions[self.open]

    def after(self, more: Iterable[Record]) -> "Archive":
        new = self.copy()
        for record in more:
            new.add(record, self)
        return new

    def copy(self) -> "Archive":
        return Archive(
            dict(self.versions), self.open, self.mode, self.ensemble, dict(self.seen), self.commands
        )

    def add(self, record: Record, original: "Archive") -> None:
        """Only to a copy of `original`, whose versions it shares until they change."""
        if (version := self.versions.get(record.version)) and record.token not in self.seen:
            if version is original.versions.get(version.name):
                version = self.versions[version.name] = version.copy(version.name, version.base)
            self._take(record, version)
        is_command = isinstance(record.decision, Do)
        self.seen.setdefault(record.token, (record, self.commands * is_command))

    def _take(self, record: Record, version: Version) -> None:
        match decision := record.decision:
            case Do():
                self.commands += 1
                version.commands[record.token] = Command(
                    self.commands, record, decision, decision.operation
                )
                if decision.is_pending:
                    version.pending.add(record.token)
            case records.Undo(deletes_version=True) if version.name != NEUTRAL:
                self._rebase(version.name, version.base)
                del self.versions[version.name]
            case records.Undo():
                _remove(version, decision)
            case records.SetStatus(tokens, is_pending):
                version.pending.difference_update(tokens)
                version.pending.update(t for t in tokens if is_pending and t in version.commands)
            case records.Flush():
                version.solid = frozenset(version.commands.keys() - version.pending)
            case records.Derive(name, is_rename=True) | records.Copy(name, is_rename=True):
                self._rebase(version.name, name)
                renamed = version.copy(name, version.base)
                versions = (renamed if each is version else each for each in self.versions.values())
                self.versions = {each.name: each for each in versions}
            case records.Derive(name):
                derived = self.versions[name] = version.copy(name, version.name, record.token)
                derived.solid, self.open = frozenset(derived.commands), name
            case records.Copy(name, without):
                self.versions[name] = version.copy(name, version.base or NEUTRAL, record.token)
                _remove(self.versions[name], without)
            case records.Open():
                self.open = version.name
            case records.SetMode(mode):
                self.mode = mode
            case records.SetEnsemble():
                self.ensemble = record

    def _rebase(self, old: str, new: str) -> None:
        self.open = new if self.open == old else self.open
        for each in list(self.versions.values()):
            if each.base == old:
                self.versions[each.name] = each.copy(each.name, new)


def _remove(version: Version, undo: records.Undo) -> None:
    for token in undo.commands:
        version.commands.pop(token, None)
    version.pending.difference_update(undo.commands)
    for token, anchor in undo.anchors.items():
        command = version.commands.get(token)
        if command and isinstance(old := command.operation, Insert):
            version.commands[token] = command._replace(operation=replace(old, target=anchor))
        elif command and isinstance(old := command.operation, InsertBars | MoveBars):
            version.commands[token] = command._replace(operation=replace(old, after=anchor))


UNEDITED = Archive(
    {
        NEUTRAL: Version(NEUTRAL, "", origin=NEUTRAL),
        FIRST_VERSION: Version(FIRST_VERSION, NEUTRAL, origin=FIRST_VERSION),
    }
)
