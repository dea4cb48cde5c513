"""Answers that need no decision: the history, the versions, a bar's ids, and an edit's outcome."""

from collections.abc import Sequence
from fractions import Fraction

from scoresync.editing import operations as op
from scoresync.editing import records, selection
from scoresync.editing.archive import Archive, Version
from scoresync.editing.history_commands import command_named
from scoresync.editing.operations import EditError
from scoresync.editing.records import Do
from scoresync.editing.typed_notes import figure_text, pitch_text
from scoresync.editing.work import Work
from scoresync.protocol.sync import Answer

Json = dict[str, object]

_MOST_BARS_SHOWN = 8


def answer_to(work: Work, archive: Archive, token: str) -> Answer:
    record, number = archive.seen[token]
    decision, remarks = record.decision, []
    if isinstance(decision, Do):
        remarks += ["it is pending until the archivist validates it"] * decision.is_pending
        version, operation = archive.versions.get(record.version), decision.operation
        if version and isinstance(operation, op.Insert | op.Delete | op.SetLength):
            misfits = work.edited_score(version).assembly.misfits.get(operation.bar)
            if misfits and (misfit := misfits[operation.part]):
                remarks.append(f"bar {decision.place} is {misfit_text(misfit)}")
        subject = selection.subject_of(token, operation)
        return Answer(token, "", number, subject, "; ".join(remarks))
    if record.remark or not isinstance(decision, records.Undo | records.SetStatus):
        return Answer(token, remark=record.remark)
    named = record.words[1][1:] if record.words[1:] else ""
    numbers = [
        archive.seen[each][1]
        for each in decision.commands
        if each != named and each in archive.seen
    ]
    remark = ", ".join(map(str, numbers[:20])) + " and more" * (len(numbers) > 20)
    if named not in archive.seen or not isinstance(done := archive.seen[named][0].decision, Do):
        return Answer(token, remark=remark and f"{record.words[0]}d: {remark}")
    subject = selection.subject_of(named, done.operation)
    return Answer(token, "", archive.seen[named][1], subject, remark and f"with it: {remark}")


def misfit_text(misfit: Fraction) -> str:
    return f"{'overfull' if misfit > 0 else 'underfull'} by {abs(misfit)}"


def history(work: Work, version: Version, criteria: Sequence[str] = ()) -> list[Json]:
    commands = selection.selected(version, work.edited_score(version), criteria)
    return [selection.described(command, version) for command in commands]


def versions(archive: Archive) -> list[Json]:
    return [
        {
            "name": version.name,
            "base": version.base or None,
            "commands": len(version.commands) - len(version.solid),
            "pending": len(version.pending),
            "open": version.name == archive.open,
        }
        for version in archive.versions.values()
    ]


def command_place(work: Work, archive: Archive, version: Version, word: str) -> Json:
    """A command, with the nearest bar that is still there and the note to look at."""
    command, edited_score = command_named(archive, version, word), work.edited_score(version)
    operation, order, places = (
        command.operation,
        edited_score.order.bars,
        edited_score.assembly.places,
    )
    first = next((bar for bar in selection.bars_of(command) if bar in order), order[0])
    index = order.index(first)
    bar = next(each for each in (*order[index:], *order[:index][::-1]) if each in places)
    figure = None
    if isinstance(operation, op.InCell) and bar == operation.bar:
        edited = edited_score.edited_cells[bar][operation.part]
        figure = edited.figure(op.id_of(command.token)) or edited.figure(operation.target)
    return {
        **selection.described(command, version),
        "at": bar,
        "figure": figure.id if figure else None,
    }


def contents(work: Work, version: Version, words: list[str], part: int) -> list[Json]:
    """Of some bars, in one part or with 0 in all."""
    finder, rows = work.finder(version), list[Json]()
    for name in finder.bars(words):
        bar, misfits = (
            finder.score.bars[finder.places[name]],
            finder.edited_score.assembly.misfits.get(name),
        )
        for number, cell in enumerate(bar.cells, 1):
            figures = [
                {
                    "id": figure.id,
                    "voice": figure.voice,
                    "note": figure_text(figure),
                    "heads": {head.id: pitch_text(head.pitch) for head in figure.heads},
                    "marks": {marker.id: marker.name for marker in figure.markers},
                }
                for figure in cell.figures
            ]
            others = {each.id: each.text for each in cell.directions}
            others |= {each.id: each.kind for each in cell.spans}
            flag = misfit_text(misfits[number - 1]) if misfits and misfits[number - 1] else None
            row = {"bar": bar.label, "id": name, "part": number, "flag": flag}
            rows += [{**row, "figures": figures, "others": others}] * (part in (0, number))
    return rows


def figures_shown(
    work: Work, version: Version, words: list[str]
) -> list[tuple[str, int, str, str]]:
    """For a bar or a few, and perhaps a part: each figure's bar, part, id and words."""
    if not 0 < len(words) < 3:
        raise EditError("expected a bar and perhaps a part, of staff notation")
    finder, part = work.finder(version), work.part_number("".join(words[1:]))
    bars = [finder.score.bars[finder.places[name]] for name in finder.bars(words[:1])]
    return [
        (bar.label, number, figure.id, figure_text(figure))
        for bar in bars[:_MOST_BARS_SHOWN]
        for number, cell in enumerate(bar.cells, 1)
        if part in (0, number)
        for figure in cell.figures
    ]
