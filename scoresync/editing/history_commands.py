"""The commands on the history itself: status, undo, versions, the mode and the ensemble."""

from typing import NamedTuple

from scoresync.editing import history, records
from scoresync.editing.archive import NEUTRAL, Archive, Command, Version
from scoresync.editing.ensemble import Seat, ensemble_of
from scoresync.editing.operations import EditError
from scoresync.editing.selection import selected
from scoresync.editing.typed_notes import shown
from scoresync.editing.work import Work

MAX_VERSIONS = 200
FROM_FILE, UNCHANGED = "file", "the ensemble is so already"
_MOST_NAME = 60


class HistoryRequest(NamedTuple):
    """Each function may rewrite `words` into a form that means the same in any other order."""

    work: Work
    archive: Archive
    version: Version
    author: str
    seat: Seat
    words: list[str]


def undo(request: HistoryRequest) -> records.Undo:
    """Others than the archivist may undo only their own last, while nothing leans on it."""
    version, word = request.version, request.words[0] if request.words else "last"
    is_own = word == "mine" or not request.seat.profile.manages
    last = next(
        (
            each
            for token, each in reversed(version.commands.items())
            if token not in version.solid and (not is_own or each.record.author == request.author)
        ),
        None,
    )
    command = last if word in ("last", "mine") else command_named(request.archive, version, word)
    if command is None:
        raise EditError("there is nothing to undo")
    if is_own and command is not last:
        raise EditError(f"a {request.seat.role} may undo only their own last change")
    undoing = history.undoing(version, request.work.edited_score(version), [command.token])
    if is_own and (others := [*undoing.commands[1:], *undoing.anchors]):
        other = version.commands[others[0]]
        raise EditError(
            f"command {other.number}, by {other.record.author}, depends on it: ask the archivist"
        )
    if (
        not request.seat.profile.manages
        and request.seat.profile.verdict(command.decision.family) == "refused"
    ):
        raise EditError(f"a {request.seat.role} may not change {command.decision.family}")
    request.words[:] = [f"@{command.token}"]
    return undoing


def validate(request: HistoryRequest) -> records.SetStatus:
    version = request.version
    chosen = (
        version.pending
        if request.words == ["all"]
        else history.with_grounds(version, _tokens(request))
    )
    return records.SetStatus(history.in_order(version, chosen & version.pending), is_pending=False)


def invalidate(request: HistoryRequest) -> records.SetStatus:
    chosen = history.with_dependants(request.version, _tokens(request))
    return records.SetStatus(history.in_order(request.version, chosen), is_pending=True)


def flush(request: HistoryRequest) -> records.Flush:
    if request.work.ensemble(request.archive).is_protected:
        raise EditError("this score is protected, so its changes must stay apart from it")
    return records.Flush()


def filter_into(request: HistoryRequest) -> records.Copy:
    name, version = _new_name(request, request.words[0]), request.version
    if version.name == NEUTRAL:
        raise EditError("the Neutral Version has no commands to choose from")
    edited_score = request.work.edited_score(version)
    kept = {command.token for command in selected(version, edited_score, request.words[1:])}
    others = (command.token for command in version.listed() if command.token not in kept)
    return records.Copy(name, history.undoing(version, edited_score, others))


def save(request: HistoryRequest) -> records.Copy:
    return records.Copy(_new_name(request, " ".join(request.words)), records.NO_CHANGE)


def derive(request: HistoryRequest) -> records.Derive:
    if count := len(request.version.pending):
        raise EditError(f"a base must be all valid, and {request.version.name} has {count} pending")
    return records.Derive(_new_name(request, " ".join(request.words)))


def rename_version(request: HistoryRequest) -> records.Derive | records.Copy:
    version = request.version
    if version.name == NEUTRAL:
        raise EditError("the Neutral Version keeps its name")
    name = _new_name(request, " ".join(request.words[1:]), version.name)
    request.words[:] = version.name, name
    return renaming(request.archive, version, name)


def renaming(archive: Archive, version: Version, name: str) -> records.Derive | records.Copy:
    """Of the kind that leaves a stand of release 0.1.0 with the right version open."""
    if version.name == archive.open:
        return records.Derive(name, is_rename=True)
    return records.Copy(name, records.NO_CHANGE, is_rename=True)


def delete_version(request: HistoryRequest) -> records.Undo:
    if request.version.name == NEUTRAL:
        raise EditError("the Neutral Version cannot be deleted")
    if request.version.name == request.archive.open:
        raise EditError(f"{request.version.name} is on every stand: open another version first")
    return records.Undo((), deletes_version=True)


def load(request: HistoryRequest) -> records.Copy:
    """The empty version. Its commands follow as records of their own, as do those of a merge."""
    del request.words[1:]
    return records.Copy(_new_name(request, request.words[0]), records.NO_CHANGE)


def merge(request: HistoryRequest) -> records.Undo:
    if request.version.name == NEUTRAL:
        raise EditError("the Neutral Version is never changed: open another, or derive one")
    return records.NO_CHANGE


def set_mode(request: HistoryRequest) -> records.SetMode:
    match request.words[0].lower():
        case "editing":
            return records.SetMode("editing")
        case "execution":
            return records.SetMode("execution")
    raise EditError(f"the modes are editing and execution, not {shown(request.words[0])}")


def set_ensemble(request: HistoryRequest) -> records.SetEnsemble:
    """With `file` first, the text is for a whole set list, whose pieces have other parts."""
    text = request.words.pop()
    if request.words not in ([], [FROM_FILE]):
        raise EditError("write: ensemble TEXT")
    ensemble = ensemble_of(text, request.work.parts, request.work.neutral.rights)
    if ensemble.lacking and not request.words:
        raise EditError(next(iter(ensemble.lacking.values())))
    if request.words and text == request.work.ensemble_text(request.archive):
        raise EditError(UNCHANGED)
    return records.SetEnsemble(text)


def version_named(archive: Archive, name: str) -> Version:
    wanted = " ".join(name.casefold().split())
    found = next(
        (each for each in archive.versions.values() if each.name.casefold() == wanted), None
    )
    if found is None:
        raise EditError(f"there is no version {shown(name)}, only {', '.join(archive.versions)}")
    return found


def free_name(archive: Archive, wanted: str, own: str = "") -> str:
    """That name, with a number after it if another version than `own` has it."""
    taken = {name.casefold() for name in archive.versions if name != own}
    numbered = (f"{wanted[: _MOST_NAME - 6]} ({n})" for n in range(2, len(taken) + 3))
    return next(name for name in (wanted, *numbered) if name.casefold() not in taken)


def command_named(archive: Archive, version: Version, word: str) -> Command:
    """By its number, or as `@token`."""
    is_number = word.isdecimal() and len(word) < 9
    numbered = (each for each in version.commands.values() if each.number == int(word))
    found = next(numbered, None) if is_number else version.commands.get(word[1:])
    if found is None:
        was_made = is_number and 0 < int(word) <= archive.commands
        raise EditError(
            f"command {word} was undone, or is of another version than {version.name}"
            if was_made
            else f"there is no command {shown(word)}"
        )
    if found.token in version.solid:
        raise EditError(f"command {found.number} has been flushed, or is of this version's base")
    return found


def _tokens(request: HistoryRequest) -> list[str]:
    tokens = [command_named(request.archive, request.version, word).token for word in request.words]
    request.words[:] = [f"@{token}" for token in tokens]
    return tokens


def _new_name(request: HistoryRequest, typed: str, own: str = "") -> str:
    name = " ".join(typed.split())
    if not (0 < len(name) <= _MOST_NAME and name.isprintable()) or "=" in name:
        raise EditError(f"a version needs a name, of up to {_MOST_NAME} characters and without =")
    others = [other.casefold() for other in request.archive.versions if other != own]
    if name.casefold() in others:
        raise EditError(f"there is a version {shown(name)} already")
    if len(others) >= MAX_VERSIONS:
        raise EditError(f"a score has at most {MAX_VERSIONS} versions")
    return name
