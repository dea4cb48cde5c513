"""Fires an event: the messages that watch for it join the queue, with their variables filled in."""

import math
import re
from collections.abc import Iterable
from fractions import Fraction
from typing import NamedTuple

from msgspec.structs import replace

from scoresync.inscore.graphics import bodies, maps
from scoresync.inscore.language.calls import Arg, Args, Call, Misfit, sendable
from scoresync.inscore.language.script import Script
from scoresync.inscore.language.tokens import SyntaxFault
from scoresync.inscore.model.objects import Watch, name_of, scene_of
from scoresync.inscore.model.run import Run
from scoresync.inscore.verbs import queries

_REAL = r"\s*(-?[0-9]{1,9}(?:\.[0-9]*)?)\s*"
_PLACE = re.compile(rf"\$(x|y|sx|sy|absx|absy)(?:\[{_REAL},{_REAL}\])?")
_DATE = re.compile(r"\$(r?)date(?::([\w\-]+))?(?:\[([1-9][0-9]{0,5})/([1-9][0-9]{0,5})\])?(%f)?")


class Touch(NamedTuple):
    """From 0 to 1 across the object's box; and in the scene."""

    x: float
    y: float
    scene_x: float
    scene_y: float


class Occasion(NamedTuple):
    address: str
    touch: Touch | None = None
    values: Args = ()


class _OffTheMap(Exception):
    pass


def fire(
    run: Run,
    address: str,
    event: str,
    *,
    subject: str = "",
    key: str = "",
    touch: Touch | None = None,
    values: Args = (),
) -> bool:
    """Whether anything watches for it."""
    found = [w for w in run.watches(address).active if w.event == event and w.key == key]
    if found:
        enqueue(run, found, Occasion(subject or address, touch, values))
    return bool(found)


def enqueue(run: Run, watches: Iterable[Watch], occasion: Occasion) -> None:
    name, scene = name_of(occasion.address), name_of(scene_of(occasion.address))
    for call in (call for watch in watches for call in watch.calls):
        run.step()
        try:
            args = tuple(value for arg in call.args for value in _filled(run, arg, occasion))
        except _OffTheMap:
            continue
        except Misfit as misfit:
            run.faults.append(f"incorrect parameters: {call} ({misfit})")
            continue
        address = call.address.replace("$self", name).replace("$scene", scene)
        run.queue.append(replace(call, address=address, args=args))


def _filled(run: Run, arg: Arg, occasion: Occasion) -> Args:
    if not (isinstance(arg, str) and arg.startswith("$")):
        return (arg,)
    name, scene = name_of(occasion.address), name_of(scene_of(occasion.address))
    known: dict[str, Arg] = {"$name": name, "$self": name, "$scene": scene}
    known |= {"$address": occasion.address, "$version": queries.VERSION}
    known |= {f"${n}": value for n, value in enumerate(occasion.values, 1)}
    if arg in known:
        return (known[arg],)
    if arg.startswith("$(") and arg.endswith(")"):
        return _asked(run, arg[2:-1].replace("$self", name).replace("$scene", scene))
    if found := _PLACE.fullmatch(arg):
        return (_place(run, occasion, *found.groups()),)
    if found := _DATE.fullmatch(arg):
        is_relative, map_name, top, bottom, as_float = found.groups()
        date = _date(run, occasion, map_name or "", is_relative=bool(is_relative))
        if top:
            date -= date % Fraction(int(top), int(bottom))
        return (float(date),) if as_float else sendable(date)
    return (arg,)


def _asked(run: Run, text: str) -> Args:
    def refuse(line: int, cause: str) -> None:
        raise Misfit(cause)

    def ask(call: Call) -> Args:
        run.step()
        return queries.values_of(run, call)

    try:
        return tuple(value for call in Script(text, ask, refuse) for value in ask(call))
    except SyntaxFault as fault:
        raise Misfit(str(fault)) from None


def _place(run: Run, occasion: Occasion, name: str, low: str | None, high: str | None) -> float:
    item, touch, axis = run.item(occasion.address), occasion.touch, int(name[-1] == "y")
    if touch is None:
        value = (item.x, item.y)[axis]
        share = (value + 1) / 2
    elif name.startswith("s"):
        value = touch[2 + axis]
        share = (value + 1) / 2
    else:
        share = touch[axis]
        value = share - ((item.xorigin, item.yorigin)[axis] + 1) / 2
        if name.startswith("abs"):
            value = share * bodies.size_of(run, occasion.address)[axis]
    if low is None or high is None:
        return value
    value = float(low) + share * (float(high) - float(low))
    return value if "." in low + high else math.floor(value + 1e-6)


def _date(run: Run, occasion: Occasion, map_name: str, *, is_relative: bool) -> Fraction:
    own, touch = run.item(occasion.address).date_at(run.now), occasion.touch
    if touch is None:
        return own
    x, y = (Fraction(min(round(share * 10**6), 10**6 - 1), 10**6) for share in touch[:2])
    for (across, down), (time,) in maps.map_of(run, occasion.address, map_name).pairs:
        if across.holds(x) and down.holds(y):
            return time.at(across.share_of(x)) + (0 if is_relative else own)
    raise _OffTheMap
