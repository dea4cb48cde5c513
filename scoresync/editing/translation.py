"""A command's record, as it must be in another edition or version; and words for one that fails."""

from typing import NamedTuple, cast

from msgspec.structs import replace

from scoresync.editing import history
from scoresync.editing import operations as op
from scoresync.editing.archive import MAX_COMMANDS, Command, Version
from scoresync.editing.bar_translation import translate_on_bars
from scoresync.editing.cell_translation import AlreadyThere, translate_in_cell
from scoresync.editing.counterparts import Counterparts, UnplacedError, Versions
from scoresync.editing.records import Do, Record
from scoresync.editing.replay import Replay
from scoresync.editing.typed_notes import pitch_text
from scoresync.notation.settings import Pitch

_WHAT = {
    op.Insert: "inserted note",
    op.AddHead: "added note",
    op.SetPitch: "change of pitch",
    op.SetLength: "change of length",
    op.SetBeams: "beaming",
    op.Transpose: "transposition",
    op.InsertBars: "inserted bars",
    op.CutBars: "cut",
    op.MoveBars: "moved bars",
}


class UnplacedEdit(NamedTuple):
    """Such as an `up-bow`, in `Viola, bar 12` of the edition that it was made on."""

    token: str
    author: str
    what: str
    where: str
    why: str

    def __str__(self) -> str:
        return f"{self.what} in {self.where} ({self.why})"


def translated(
    names: Counterparts, versions: Versions, record: Record, decision: Do, token: str
) -> Record | AlreadyThere:
    """`token` is the one that it is to have. Raises UnplacedError."""
    old = decision.operation
    if len(versions.new.commands) >= MAX_COMMANDS:
        raise UnplacedError(f"a version has at most {MAX_COMMANDS} commands")
    anchor, last = history.anchor_of(old), versions.final.commands.get(record.token)
    if anchor and last and not names.find(anchor, versions.new):
        old = last.operation  # what it followed may have been undone since
    new: op.Operation | AlreadyThere
    if isinstance(old, op.InCell):
        new = cast(
            op.Operation | AlreadyThere, translate_in_cell(names, versions, old, record.token)
        )
    else:
        new = translate_on_bars(names, versions, old, record.token, token)
    if isinstance(new, AlreadyThere):
        names.learn(new.same_as)
        return new
    needs = history.needs_of(new, versions.new)
    is_pending = decision.is_pending or not versions.new.pending.isdisjoint(needs)
    place = _place(names.new, versions.new, new)
    part = names.match.parts.get(record.part - 1, -1) + 1
    return replace(
        record,
        token=token,
        version=versions.new.name,
        words=record.words
        if new == decision.operation and place == decision.place
        else _words(names, versions.new, record.words, old, new),
        decision=Do(new, decision.family, place, needs, is_pending),
        part=part,
    )


def unplaced_edit(parts: tuple[str, ...], command: Command, why: str) -> UnplacedEdit:
    operation, place = command.operation, command.decision.place
    part = operation.part if isinstance(operation, op.InCell | op.Transpose) else None
    bars = f"{'bars' if '-' in place[1:] else 'bar'} {place}" if place else "every bar"
    where = f"{'All parts' if part is None or part >= len(parts) else parts[part]}, {bars}"
    return UnplacedEdit(command.token, command.record.author, _what(command), where, why)


def _what(command: Command) -> str:
    match operation := command.operation:
        case op.AddFeature(kind="words", text=text):
            return f"text \u201c{text}\u201d"
        case op.AddFeature(name=name, text=text):
            return f"{name} {text}".strip()
        case op.AddSpan(kind=kind):
            return kind
        case op.SetTie(is_on=is_on):
            return "tie" if is_on else "removal of a tie"
        case op.Delete():
            return f"deletion ({command.decision.family})"
        case op.Insert(sounds=()):
            return "inserted rest"
        case op.Insert(sounds=sounds) | op.SetPitch(sounds=sounds):
            return f"{_WHAT[type(operation)]} ({_pitches(sounds)})"
    return _WHAT[type(operation)]


def _place(replay: Replay, version: Version, operation: op.Operation) -> str:
    bars = (operation.bar,) if isinstance(operation, op.InCell) else operation.bars
    if isinstance(operation, op.InsertBars):
        bars = (operation.after or replay.neutral.bars[0].id,)
    labels = (replay.label(version, bar) for bar in (*bars[:1], *bars[-1:]))
    return "-".join(dict.fromkeys(labels))[:100]


def _pitches(sounds: tuple[op.Sound, ...]) -> str:
    return ",".join(pitch_text(Pitch(*sound)) for sound in sounds) or "r"


def _words(
    names: Counterparts,
    version: Version,
    words: tuple[str, ...],
    old: op.Operation,
    new: op.Operation,
) -> tuple[str, ...]:
    """What would be typed to make it here. After a split, it is judged again from these."""

    def bar(name: str) -> str:
        label = names.new.label(version, name) if name else "start"
        is_plain = name in names.new.printed and label.isdecimal() and label != "0"
        return label if not name or (is_plain and names.new.labels[label] == 1) else name

    ends = [] if isinstance(new, op.InCell) else [bar(n) for n in (*new.bars[:1], *new.bars[-1:])]
    match new:
        case op.InsertBars(bars, after):
            return "insert-bars", bar(after), str(len(bars))
        case op.CutBars():
            return "cut", *ends
        case op.MoveBars(_, after):
            return "move", *ends, bar(after)
        case op.Transpose():
            return "transpose", *(ends or ["all"]), *words[-1:]
        case op.Insert(sounds=sounds):
            _, slash, length = words[-1].partition("/") if words else ("", "", "")
            return "insert", new.target or bar(new.bar), _pitches(sounds) + slash + length
        case op.SetPitch(sounds=sounds) if sounds != getattr(old, "sounds", ()):
            return "pitch", new.target, _pitches(sounds)
        case op.AddHead(sound=sound):
            return "chord", new.target, _pitches((sound,))
        case op.Delete() if words[:1] == ("chord",):
            return "delete", new.target
    count = 2 if isinstance(new, op.AddFeature) else len(words)
    return *(names.find(word, version) or word for word in words[:count]), *words[count:]
