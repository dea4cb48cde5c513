"""A batch of requests, judged one after another against the journal as it grows."""

from collections.abc import Sequence

import msgspec
from msgspec.structs import replace

from scoresync.editing import reports
from scoresync.editing.archive import Archive
from scoresync.editing.ensemble import Seat
from scoresync.editing.journal import MAX_RECORDS, Journal, UnmergedRecord, link_after
from scoresync.editing.judge import Request, check_playable, judged
from scoresync.editing.merging import with_copies
from scoresync.editing.operations import EditError
from scoresync.editing.records import NO_CHANGE, Do, Record, SetEnsemble, Undo
from scoresync.editing.requests import EditRequest, token_of
from scoresync.editing.work import Work
from scoresync.errors import ScoresyncError
from scoresync.protocol.sync import Answer


def judge_batch(
    work: Work, journal: Journal, requests: Sequence[EditRequest | UnmergedRecord]
) -> tuple[Journal, list[Answer]]:
    """One that has been judged before gets the same answer, and changes nothing."""
    errors: dict[str, str] = {}
    chained: list[bytes] = []
    link = journal.tip.link
    for request in requests:
        if (
            isinstance(request, UnmergedRecord)
            and request.after == link
            and not request.record.is_unvouched
        ):
            chained.append(request.data)
            link = link_after(link, request.data)
            continue
        journal, chained = journal.extended(chained) if chained else journal, []
        try:
            if token_of(request) not in journal.archive.seen:
                journal = _with(work, journal, request)
        except ScoresyncError as error:
            errors[token_of(request)] = str(error)
        link = journal.tip.link
    journal = journal.extended(chained) if chained else journal
    work.edited_score(journal.archive.version)
    return journal, [
        Answer(token, errors[token])
        if token in errors
        else reports.answer_to(work, journal.archive, token)
        for token in map(token_of, requests)
    ]


def _with(work: Work, journal: Journal, request: EditRequest | UnmergedRecord) -> Journal:
    if len(journal.records) >= MAX_RECORDS:
        raise EditError(
            f"a score's journal has at most {MAX_RECORDS} records: export it and go on from that"
        )
    if isinstance(request, EditRequest):
        made = with_copies(work, journal.archive, _fresh(work, journal, request), request.ask.words)
    else:
        made = [_again(work, journal, request.record)]
    longer = journal.extended(map(msgspec.json.encode, made))
    check_playable(work, journal.archive, longer.archive)
    return longer


def _fresh(work: Work, journal: Journal, request: EditRequest) -> Record:
    ask, ensemble = request.ask, work.ensemble(journal.archive)
    if ask.work not in ("", work.key):
        raise EditError("that edit is for a score which is not open now")
    part, role = work.part_number(ask.part), ensemble.patches if request.is_patch else request.role
    seat = ensemble.seat(ask.author, part, role, by_link=request.by_link)
    try:
        record = judged(
            work,
            journal.archive,
            Request(ask.token, request.time, ask.author, seat, part, ask.words),
        )
    except EditError as error:
        if ask.role in ("", seat.role) or f"a {seat.role}" not in str(error):
            raise
        raise EditError(
            f"{error} (the role {ask.role} is believed only on the server's own machine)"
        ) from None
    return replace(record, is_unvouched=request.is_unvouched)


def _again(work: Work, journal: Journal, old: Record) -> Record:
    """It was accepted in the other half of a split, so only its role or its sense can now fail."""
    if _is_undone_already(journal.archive, old):
        return replace(old, decision=NO_CHANGE, is_unvouched=False)
    ensemble = work.ensemble(journal.archive)
    is_believed = old.role in ensemble.profiles and not old.is_unvouched
    seat = ensemble.seat(old.author, old.part, old.role if is_believed else "")
    if isinstance(old.decision, Do):
        # What its author may not do is left for the archivist to decide, and is not lost.
        keeps = is_believed or seat.profile.verdict(old.decision.family) == "valid"
        profile = replace(seat.profile, valid=("all",), pending=())
        is_own = seat.parts is None or getattr(old.decision.operation, "part", -1) in {
            n - 1 for n in seat.parts
        }
        is_pending = old.decision.is_pending or not (keeps and (is_believed or is_own))
        seat = Seat(seat.role, replace(profile, pending=("all",) * is_pending), None)
    words = (*old.words, old.decision.text) if isinstance(old.decision, SetEnsemble) else old.words
    return judged(
        work,
        journal.archive,
        Request(old.token, old.time, old.author, seat, old.part, words, old.version),
    )


def _is_undone_already(archive: Archive, old: Record) -> bool:
    """Both halves wanted it gone, so neither is refused."""
    version, named = archive.versions.get(old.version), "".join(old.words[1:]).removeprefix("@")
    is_gone = version is not None and named in archive.seen and named not in version.commands
    return isinstance(old.decision, Undo) and is_gone
