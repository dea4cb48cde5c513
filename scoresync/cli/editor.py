"""`edit`: the commands of a rehearsal, from a shell."""

import json
import logging
import sys
from concurrent.futures import Future
from pathlib import Path
from typing import TYPE_CHECKING, Annotated
from urllib.parse import parse_qs, urlsplit

from typer import Argument, Option

from scoresync.cli import key_options, options
from scoresync.cli.remote import wait_for
from scoresync.cli.reporting import reporting
from scoresync.errors import ScoresyncError
from scoresync.protocol.arguments import label
from scoresync.protocol.endpoints import parse_endpoint

if TYPE_CHECKING:
    from scoresync.editing.archive import Archive, Version
    from scoresync.editing.work import Work
    from scoresync.net.node_thread import NodeThread
    from scoresync.protocol.sync import Answer, Ask
    from scoresync.session.session_view import SessionView

_QUESTIONS = ("history", "versions", "find", "show", "export")
_PATIENCE_SECONDS = 20.0
_HELP = """\b
Changes:  insert AFTER_ID C#5/4   delete ID [SYMBOL]   add ID staccato|up-bow|mf|3|tie|text ...
          addh slur FROM_ID TO_ID   chord ID E5   pitch ID D5|up|down   duration ID 8.
          beam FROM_ID TO_ID   unbeam ID   transpose ID|5-8|all M2
          cut 5-8   insert-bars AFTER [COUNT]   move 5-8 AFTER
History:  undo [N]   validate N|all   invalidate N   flush   filter NAME family=bowings ...
Versions: save NAME   derive NAME   open NAME   rename-version NAME NEW   delete-version NAME
          export F.version   load F.version [NAME]   merge NAME [part=Viola ...]
Session:  mode editing|execution   ensemble [FILE]
Answers:  show BARS   history [author=...]   find N   versions   export F.pdf|.musicxml|.json"""


def edit(
    command: Annotated[list[str], Argument(metavar="COMMAND...")],
    connect: Annotated[str, Option(metavar="HOST[:PORT]", help="The server.")] = "localhost",
    role: options.Role = "",
    part: options.Part = "",
    name: Annotated[str, Option(help="The author, as the ensemble file names them.")] = "",
    link: Annotated[str, Option(metavar="URL", help="A printed link, for its role.")] = "",
    version: options.Version = "",
    rules: options.Rules = None,
    data: options.Data = None,
    key: key_options.KeyText = None,
    key_file: key_options.KeyFile = None,
) -> None:
    """Edit the staff notation that a session has open. Prints JSON."""
    from scoresync.cli.launch import Launch, running
    from scoresync.editing.journal import new_token
    from scoresync.protocol.sync import Ask

    words = [word.encode(errors="replace").decode() for word in command]
    verb = words[0].lower()
    is_question = verb in _QUESTIONS or (verb in ("ensemble", "mode") and len(words) == 1)
    if version and not is_question:
        raise ScoresyncError("--version is for questions: to change a version, open it")
    if verb == "ensemble" and len(words) == 2:
        from scoresync.formats.ensemble_file import read_ensemble

        words[1] = read_ensemble(Path(command[1]))
    claim = label(role or ("" if name or link else "archivist"))
    author = label(
        name or " ".join(filter(None, (role or ("link" if link else "archivist"), part)))
    )
    link_key = label(parse_qs(urlsplit(link).query).get("key", [link])[0]) if link else ""
    launch = Launch(
        name=author,
        data=data,
        connect=parse_endpoint(connect),
        listens=False,
        key=key_options.key_of(key, key_file),
        needs_score=is_question or verb == "load",
    )
    with reporting(logging.ERROR), running(launch) as node:
        wait_for(node, lambda session_view: bool(session_view.states[-1].session))
        ask = Ask(new_token(), tuple(words), author, label(part), claim, link_key)
        if is_question:
            result = _answer(*_archive(node), words, version, part, rules or [])
        elif verb == "load":
            result = _load(node, ask, command[1:])
        else:
            answer = _asked(node, ask)
            result = {"command": answer.command or None, "id": answer.id or None}
    print(result if isinstance(result, str) else json.dumps(result, ensure_ascii=False))


edit.__doc__ = f"{edit.__doc__}\n\n{_HELP}"


def _asked(node: "NodeThread", ask: "Ask") -> "Answer":
    from scoresync.protocol import sync

    sync.unpack(sync.pack(ask))  # the server would drop one that is beyond the limits unanswered
    future: Future[Answer] = Future()
    node.ask(ask, future.set_result)
    try:
        answer = future.result(_PATIENCE_SECONDS)
    except TimeoutError:
        raise ScoresyncError(
            "the session has not answered: `history` shows whether it was done"
        ) from None
    if answer.error:
        raise ScoresyncError(label(answer.error, 1000))
    if answer.remark:
        print(f"scoresync: note: {label(answer.remark, 4000)}", file=sys.stderr)
    return answer


def _load(node: "NodeThread", ask: "Ask", words: list[str]) -> object:
    from msgspec.structs import replace

    from scoresync.formats.version_file import loading, read_version_file

    if not words:
        raise ScoresyncError("write: load FILE [NAME]")
    work, archive = _archive(node)
    try:
        new = loading(read_version_file(Path(words[0])), work, archive, " ".join(ask.words[2:]))
    except ScoresyncError as error:
        raise ScoresyncError(f"{words[0]}: {error}") from None
    _asked(node, replace(ask, words=new.words, work=work.key))
    for edit in new.unplaced:
        print(f"scoresync: warning: not placed: {label(str(edit), 600)}", file=sys.stderr)
    return {"version": new.name, "unplaced": len(new.unplaced)}


def _archive(node: "NodeThread") -> tuple["Work", "Archive"]:
    from scoresync.renderer.abilities.editing import work_of

    def whole_work(session_view: "SessionView") -> "Work | None":
        listing = session_view.states[-1].listing
        if listing and (problem := node.packages.problem(listing)):
            raise ScoresyncError(f"cannot open {listing.identity}: {problem}")
        renderer = node.packages.renderer(listing) if listing else None
        if listing is None or (renderer and not work_of(renderer)):
            raise ScoresyncError("only staff notation can be edited")
        is_whole = session_view.journal.tip == session_view.states[-1].edits
        return work_of(renderer) if is_whole and session_view.journal.work else None

    session_view = wait_for(node, lambda session_view: whole_work(session_view) is not None)
    work = whole_work(session_view)
    assert work
    return work, work.archive(session_view.journal)


def _answer(
    work: "Work", archive: "Archive", words: list[str], name: str, part: str, rules: list[Path]
) -> object:
    from scoresync.editing import reports
    from scoresync.editing.history_commands import version_named

    version, (verb, *rest) = version_named(archive, name or archive.open), words
    match verb.lower(), rest:
        case "history", _:
            return reports.history(work, version, rest)
        case "versions", []:
            return reports.versions(archive)
        case "mode", []:
            return {"mode": archive.mode}
        case "ensemble", []:
            return work.ensemble_text(archive).rstrip("\n")
        case "find", [number]:
            return reports.command_place(work, archive, version, number)
        case "show", [_] | [_, _]:
            return reports.contents(work, version, rest, work.part_number(part))
        case "export", [path]:
            files = _export(work, archive, version, Path(path), part, rules)
            return {"version": version.name, "files": list(map(str, files))}
    raise ScoresyncError(
        "write: history [CRITERION...], versions, find N, show BARS or export FILE"
    )


def _export(
    work: "Work", archive: "Archive", version: "Version", path: Path, part: str, rules: list[Path]
) -> list[Path]:
    from scoresync.cli.outputs import refuse_overwriting, refuse_replacing_score
    from scoresync.cli.whole_files import write_whole
    from scoresync.engraving import engrave_score
    from scoresync.formats.version_file import SUFFIX, version_file

    refuse_overwriting(path, *rules)
    refuse_replacing_score(path, work.file)
    if path.suffix.lower() == SUFFIX:
        if part:
            raise ScoresyncError(
                "a version holds every part: `filter NAME part=...` makes one of one"
            )
        write_whole(path, [version_file(work, archive, version)])
        return [path]
    score = work.edited_score(version).score
    files, warnings, _ = engrave_score(score, "Score", path, part=part, rules=rules)
    for warning in warnings:
        print(f"scoresync: warning: {warning}", file=sys.stderr)
    return list(files)
