"""`watch`, `push` and `pop`: what an object does when something happens to it."""

import re
from itertools import groupby

from msgspec.structs import replace

from scoresync.inscore.language import calls
from scoresync.inscore.language.calls import Args, Call, Misfit, Unsupported, text_of, word
from scoresync.inscore.language.script import MAX_NESTING
from scoresync.inscore.model.objects import Watch, Watches
from scoresync.inscore.model.run import Run
from scoresync.inscore.model.score_state import WATCHES

MAX_SAVED, MAX_WATCHES = 64, 1000
OF_POINTER = ("mouseDown", "mouseUp", "mouseMove", "mouseEnter", "mouseLeave", "doubleClick")
OF_KEYS = ("keyDown", "keyUp")
_OF_TIME = ("timeEnter", "timeLeave", "durEnter", "durLeave")
_EVENTS = {*OF_POINTER, *OF_KEYS, *_OF_TIME, "newData", "newElement"}
_TARGET = re.compile(r"(?:([\w.\-]+):([0-9]{1,5}))?(/\S*)")


def is_users(event: str) -> bool:
    return re.fullmatch(r"[A-Z][A-Z0-9]{0,63}", event) is not None


def watch(run: Run, address: str, args: Args, verbs: set[str], *, adds: bool) -> None:
    watches = run.watches(address)
    if not args:
        _save(run, address, replace(watches, active=()))
        return
    event, rest = word(args[:1]), args[1:]
    if not (event in _EVENTS or event in verbs or is_users(event)):
        raise Unsupported(f"the event {event}")
    count = next((n for n, arg in enumerate(rest) if _starts_list(arg)), len(rest))
    count = max(count, 1) if event in OF_KEYS and rest else count
    new = _qualified(Watch(event, _listed(rest[count:])), rest[:count])
    is_same = [
        each.event == event and (not count or (each.key, each.span) == (new.key, new.span))
        for each in watches.active
    ]
    kept = [each for each, same in zip(watches.active, is_same, strict=True) if not same]
    if adds and any(is_same):
        new = replace(new, calls=watches.active[is_same.index(True)].calls + new.calls)
    if len(kept) >= MAX_WATCHES:
        raise Misfit(f"an object may have at most {MAX_WATCHES} watches")
    _save(run, address, replace(watches, active=(*kept, new) if new.calls else tuple(kept)))


def push(run: Run, address: str) -> None:
    watches = run.watches(address)
    if len(watches.saved) >= MAX_SAVED:
        raise Misfit(f"at most {MAX_SAVED} pushes are kept")
    _save(run, address, replace(watches, saved=(*watches.saved, watches.active)))


def pop(run: Run, address: str) -> None:
    if saved := run.watches(address).saved:
        _save(run, address, Watches(saved[-1], saved[:-1]))


def flattened(listed: tuple[Call, ...]) -> Args:
    """As a list travels over OSC."""
    args: list[calls.Arg] = []
    for call in listed:
        args += (",", f"{call.host}:{call.port}{call.address}" if call.host else call.address)
        for arg in call.args:
            args += flattened(arg) if isinstance(arg, tuple) else (arg,)
    return tuple(args[1:])


def _qualified(new: Watch, args: Args) -> Watch:
    if not (args or new.calls):
        return new
    if new.event in OF_KEYS and len(args) == 1:
        return replace(new, key=text_of(args[0])[:32])
    if new.event in _OF_TIME and len(args) in (2, 4):
        start, end = calls.date(args[: len(args) // 2]), calls.date(args[len(args) // 2 :])
        return replace(new, span=(calls.ratio(start), calls.ratio(end)))
    if args or new.event in (*OF_KEYS, *_OF_TIME):
        first = (
            "a key, and " if new.event in OF_KEYS else "two dates, and " * (new.event in _OF_TIME)
        )
        raise Misfit(f"expected {first}a list of messages")
    return new


def _starts_list(arg: calls.Arg) -> bool:
    return isinstance(arg, tuple) or (isinstance(arg, str) and bool(_TARGET.fullmatch(arg)))


def _listed(args: Args) -> tuple[Call, ...]:
    if all(isinstance(arg, tuple) for arg in args):
        return _unlined(tuple(c for arg in args if isinstance(arg, tuple) for c in arg), 0)
    listed = []
    for is_comma, run in groupby(args, lambda arg: arg == ","):
        first, *rest = run
        if not is_comma:
            if not (found := _TARGET.fullmatch(text_of(first))):
                raise Misfit("each message of a list starts with an address")
            listed.append(Call(found[3], tuple(rest), found[1] or "", int(found[2] or 0)))
    return _unlined(tuple(listed), 0)


def _unlined(listed: tuple[Call, ...], depth: int) -> tuple[Call, ...]:
    if depth > MAX_NESTING:
        raise Misfit(f"lists are nested deeper than the limit of {MAX_NESTING}")
    return tuple(
        replace(
            call,
            line=0,
            args=tuple(_unlined(a, depth + 1) if isinstance(a, tuple) else a for a in call.args),
        )
        for call in listed
    )


def _save(run: Run, address: str, watches: Watches) -> None:
    run.put(WATCHES, address, watches if watches.active or watches.saved else None)
