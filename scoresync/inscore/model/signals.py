"""Signals: ring buffers, and parallel signals that are made of them.

A ring lies on the board in blocks, so that one new value costs a few bytes of the log.
"""

from functools import lru_cache
from re import fullmatch

import numpy as np
from msgspec import Struct
from msgspec.structs import replace
from numpy.typing import NDArray

from scoresync.inscore.language.calls import (
    Args,
    Call,
    Misfit,
    NoSuchAddress,
    Plain,
    Unsupported,
    numbers,
    whole,
)
from scoresync.inscore.model.objects import parent_of, scene_of
from scoresync.inscore.model.run import Run
from scoresync.inscore.model.score_state import ScoreState
from scoresync.renderer.board import Table

MAX_FRAMES, MAX_COMPONENTS, MAX_SIGNALS = 16_000, 96, 512
_BLOCK, _VALUE = 16, np.dtype("<f4")
_DEBUG = "signal debug"

Frames = NDArray[np.float32]


class Signal(Struct, frozen=True, omit_defaults=True):
    """A parallel one has only `parts`: the names of rings, and constants."""

    size: int = 1
    default: float = 0.0
    count: int = 0
    """Of all the values that have been pushed."""
    tail: bytes = b""
    """Those that do not yet fill a block."""
    parts: tuple[str | float, ...] = ()


def signals_of(state: ScoreState, holder: str) -> Table[Signal]:
    return state.conditions.table(f"signals {holder}", Signal)


def holder_of(state: ScoreState, graph: str, name: str) -> str:
    """A graph looks beside itself, and then in its scene."""
    for holder in (parent_of(graph), scene_of(graph)):
        if name in signals_of(state, holder):
            return holder
    raise Misfit(f"there is no signal {name[:64]!r}")


def size_of(state: ScoreState, holder: str, name: str) -> int:
    table = signals_of(state, holder)
    return max(
        (table[p].size if isinstance(p, str) and p in table else 1) for p in _parts(table, name)
    )


def components(state: ScoreState, holder: str, name: str) -> list[Frames]:
    """Each one's frames, the oldest first. A constant has one."""
    table = signals_of(state, holder)
    return [
        _frames(state.conditions.table(_blocks(holder, part), bytes), table[part])
        if isinstance(part, str) and part in table
        else _constant(0.0 if isinstance(part, str) else part)
        for part in _parts(table, name)
    ]


def obey(run: Run, holder: str, name: str, args: Args) -> None:
    table, verb = signals_of(run, holder), args[0] if args and isinstance(args[0], str) else ""
    if name not in table:
        if verb not in ("", "size", "set"):
            raise NoSuchAddress
        if len(table) >= MAX_SIGNALS:
            raise Misfit(f"the limit of {MAX_SIGNALS} signals is reached")
    if not verb or verb.startswith("["):
        values = _floats(args[1:] if verb else args)
        if name not in table:
            _save(run, holder, name, Signal(whole((len(values),), 1, MAX_FRAMES)))
        _deal(run, holder, name, verb, values)
    elif verb == "size":
        size = whole(args[1:], 1, MAX_FRAMES)
        for ring in _rings(table, name) if name in table else [name]:
            _empty(run, holder, ring, Signal(size, table[ring].default if ring in table else 0.0))
    elif verb == "set":
        _empty(run, holder, name, Signal(parts=_flattened(table, name, args[1:])))
    elif verb == "default":
        parts, values = _parts(table, name), _floats(args[1:])
        if len(values) != len(parts):
            raise Misfit(f"expected {len(parts)} floats")
        for part, value in zip(parts, values, strict=True):
            if isinstance(part, str) and part in table:
                _save(run, holder, part, replace(table[part], default=value))
    elif verb == "reset":
        for ring in _rings(table, name):
            _empty(run, holder, ring, replace(table[ring], count=0, tail=b""))
    elif verb == "del":
        _empty(run, holder, name, None)
    else:
        raise Unsupported(verb)


def debug(run: Run, holder: str, args: Args) -> None:
    run.put(_DEBUG, holder, bool(whole(args, 0, 1)) or None)


def delete_all(run: Run, holder: str) -> None:
    run.clear(f"signals {holder}", *(_blocks(holder, name) for name in signals_of(run, holder)))
    run.put(_DEBUG, holder, None)


def described(state: ScoreState, holder: str, name: str, wanted: Args) -> list[Call]:
    table, address = signals_of(state, holder), f"{holder}/signal/{name}"
    parts = _parts(table, name)
    if not wanted and table[name].parts:
        return [Call(address, ("set", *parts))]
    if not wanted:
        frames = components(state, holder, name)[0][: table[name].count or None]
        return [Call(address, tuple(frames.tolist()))]
    defaults = (table.get(p, Signal()).default if isinstance(p, str) else p for p in parts)
    known: dict[object, tuple[Plain, ...]] = {
        "size": (size_of(state, holder, name),),
        "dimension": (len(parts),),
        "default": tuple(defaults),
    }
    names = known if wanted == ("*",) else wanted
    return [Call(address, (str(each), *known[each])) for each in names if each in known]


def _deal(run: Run, holder: str, name: str, projection: str, values: tuple[float, ...]) -> None:
    parts = list(_parts(signals_of(run, holder), name))
    chosen = range(len(parts))
    if projection:
        found = fullmatch(r"\[([0-9]{1,3})(~([1-9][0-9]{0,2})?)?\]", projection)
        if not found or int(found[1]) >= len(parts):
            raise Misfit(f"expected [i], [i~] or [i~step], with i below {len(parts)}")
        chosen = chosen[int(found[1]) :: int(found[3] or 1) if found[2] else len(parts)]
    before = tuple(parts)
    for turn, index in enumerate(chosen[: len(values)]):
        part, own = parts[index], values[turn :: len(chosen)]
        if not isinstance(part, str):
            parts[index] = own[-1]
        elif part in signals_of(run, holder):
            _push(run, holder, part, own)
    if tuple(parts) != before:
        _save(run, holder, name, Signal(parts=tuple(parts)))


def _push(run: Run, holder: str, name: str, values: tuple[float, ...]) -> None:
    signal = signals_of(run, holder)[name]
    if len(values) > signal.size and holder in run.conditions.table(_DEBUG, bool):
        run.desk.remarks.append(f"{holder}/signal/{name}: {len(values)} values overrun its size")
    data, size = signal.tail + np.array(values, _VALUE).tobytes(), _BLOCK * _VALUE.itemsize
    full, first = len(data) // size, signal.count // _BLOCK
    for n in range(max(full - _places(signal), 0), full):
        key = str((first + n) % _places(signal))
        run.put(_blocks(holder, name), key, data[n * size : (n + 1) * size])
    pushed = replace(signal, count=signal.count + len(values), tail=data[full * size :])
    _save(run, holder, name, pushed)


def _frames(blocks: Table[bytes], signal: Signal) -> Frames:
    ring = _ring(blocks, signal.count // _BLOCK, _places(signal))
    written = np.concatenate((ring, np.frombuffer(signal.tail, _VALUE)))[-signal.size :]
    lacking = signal.size - len(written)
    return np.append(written, _constant(signal.default).repeat(lacking)) if lacking else written


@lru_cache(maxsize=256)
def _constant(value: float) -> Frames:
    return np.full(1, value, _VALUE)


@lru_cache(maxsize=256)
def _ring(blocks: Table[bytes], full: int, places: int) -> Frames:
    order = range(max(full - places, 0), full)
    return np.frombuffer(b"".join([blocks[str(n % places)] for n in order]), _VALUE)


def _places(signal: Signal) -> int:
    return -(-signal.size // _BLOCK)


def _parts(table: Table[Signal], name: str) -> tuple[str | float, ...]:
    """A ring that has since been made parallel counts as missing in those that named it."""
    parts = table[name].parts
    is_gone = [isinstance(p, str) and p in table and bool(table[p].parts) for p in parts]
    return tuple(0.0 if gone else p for p, gone in zip(parts, is_gone, strict=True)) or (name,)


def _rings(table: Table[Signal], name: str) -> list[str]:
    return [part for part in _parts(table, name) if isinstance(part, str) and part in table]


def _flattened(table: Table[Signal], name: str, args: Args) -> tuple[str | float, ...]:
    parts: list[str | float] = []
    for arg in args:
        if isinstance(arg, str) and (arg not in table or name in _parts(table, arg)):
            raise Misfit(f"there is no other signal {arg[:64]!r}")
        parts += _parts(table, arg) if isinstance(arg, str) else _floats((arg,))
    if not 0 < len(parts) <= MAX_COMPONENTS:
        raise Misfit(f"a parallel signal has from 1 to {MAX_COMPONENTS} components")
    return tuple(parts)


def _floats(args: Args) -> tuple[float, ...]:
    if not args or not all(isinstance(arg, float) for arg in args):
        raise Misfit("a signal's values must be floats: write 1. for 1")
    return numbers(args, len(args))


def _blocks(holder: str, name: str) -> str:
    return f"frames {holder} {name}"


def _save(run: Run, holder: str, name: str, signal: Signal | None) -> None:
    run.put(f"signals {holder}", name, signal)


def _empty(run: Run, holder: str, name: str, signal: Signal | None) -> None:
    run.clear(_blocks(holder, name))
    _save(run, holder, name, signal)
