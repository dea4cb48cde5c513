"""Obeys messages: finds what each is for, and which verb it has."""

import re
from functools import partial

from msgspec.structs import replace

from scoresync.errors import ScoresyncError
from scoresync.inscore.graphics import bodies, maps
from scoresync.inscore.language.calls import (
    Args,
    Call,
    Misfit,
    NoSuchAddress,
    Runaway,
    Unsupported,
    number,
    numbers,
    whole,
    word,
)
from scoresync.inscore.language.patterns import is_pattern
from scoresync.inscore.language.script import Script
from scoresync.inscore.language.tokens import SyntaxFault
from scoresync.inscore.model import attributes, signals
from scoresync.inscore.model.objects import APPLICATION, UNIT, Alias, name_of, parent_of
from scoresync.inscore.model.run import MAX_SCRIPT_BYTES, MAX_STEPS, Run
from scoresync.inscore.model.score_state import ALIASES
from scoresync.inscore.verbs import application, clocks, contents, events, links, queries, watching
from scoresync.inscore.verbs.addresses import Target, targets_of
from scoresync.protocol.endpoints import is_loopback
from scoresync.protocol.osc import Message

MAX_LOADS = 8
_WATCHING = {"watch", "watch+", "push", "pop"}
_OF_OBJECTS = {
    "set",
    "del",
    "alias",
    "event",
    *_WATCHING,
    *attributes.VERBS,
    *clocks.VERBS,
    *maps.VERBS,
}
_VERBS = {"get", "load", "name", *_OF_OBJECTS, *application.VERBS, *application.OF_SCENES}
_RANGED = re.compile(r"(\w+)\[\s*(-?[0-9]{1,9}\.?[0-9]*)\s*,\s*(-?[0-9]{1,9}\.?[0-9]*)\s*\]")
_BYTES_A_STEP = 64


def obey(run: Run, call: Call) -> None:
    """A fault is noted, and costs only that message on that object. Raises Runaway."""
    run.step()
    run.line = call.line
    try:
        if call.host and not _is_for_us(run, call):
            run.desk.send(call.host, call.port, message_of(call))
            return
        aliases = run.aliases.get(call.address, ())
        for each in [c for alias in aliases for c in _meant(alias, call)] if aliases else [call]:
            for target in targets_of(run, each.address):
                _attempt(run, target, each)
    except Runaway:
        raise
    except ScoresyncError as error:
        run.complain(call.line, _fault(call, error))


def drain(run: Run) -> None:
    """Runs what has been triggered, and what that triggers."""
    least = run.steps_left - MAX_STEPS
    while run.queue:
        if run.steps_left < least:
            raise Runaway(f"events set off more than the limit of {MAX_STEPS} messages")
        obey(run, run.queue.popleft())


def load(run: Run, name: str) -> None:
    if len(run.scripts) == MAX_LOADS:
        raise Runaway(f"{name}: scripts load each other deeper than the limit of {MAX_LOADS}")
    if name.lower().endswith(".inscore2"):
        raise Unsupported("version 2 of the language")
    text = run.text(name, MAX_SCRIPT_BYTES)
    run.step(len(text) // _BYTES_A_STEP)
    run.scripts.append(name)
    try:
        for call in Script(text, partial(queries.values_of, run), run.complain):
            _look_ahead(run, call.args)
            obey(run, call)
    except SyntaxFault as fault:
        place = f"{name}, line {fault.line}, column {fault.column}"
        run.faults.append(f"{place}: {fault}; the rest is not read")
    finally:
        run.scripts.pop()


def message_of(call: Call) -> Message:
    flat = watching.flattened((replace(call, host=""),))[1:]
    return Message(call.address, tuple(arg for arg in flat if not isinstance(arg, tuple)))


def _attempt(run: Run, target: Target, call: Call) -> None:
    run.step()
    try:
        is_gone = target.node not in ("application", "log", "new") and not run.exists(
            target.address
        )
        if not is_gone:
            _dispatch(run, target, call.args)
    except Runaway:
        raise
    except ScoresyncError as error:
        if not (isinstance(error, NoSuchAddress) and is_pattern(call.address)):
            run.complain(call.line, _fault(call, error))


def _fault(call: Call, error: ScoresyncError) -> str:
    if isinstance(error, NoSuchAddress):
        return f"incorrect OSC address: {call.address[:200]}"
    return f"incorrect parameters: {call} ({error})"


def _dispatch(run: Run, target: Target, args: Args) -> None:
    (node, address, name), rest = target, args[1:]
    verb = args[0] if args and isinstance(args[0], str) else ""
    is_scene = parent_of(address) == APPLICATION
    if verb == "get":
        run.replies += queries.answers(run, target, rest)
    elif node == "signal":
        contents.check_name(name)
        signals.obey(run, address, name, args)
    elif node == "sync":
        links.obey(run, address, args)
    elif node == "new" and verb != ("new" if is_scene else "set"):
        raise NoSuchAddress
    elif node == "new" and is_scene:
        contents.new_scene(run, address)
    elif not verb:
        raise Misfit("a verb is missing")
    elif verb == "load" and (node == "application" or (node == "thing" and is_scene)):
        load(run, run.file(address, word(rest)))
    elif node == "application":
        application.obey(run, verb, rest)
    elif node == "log":
        application.obey_log(run, verb, rest)
    elif (node, verb) == ("signals", "debug"):
        signals.debug(run, address, rest)
    elif node == "debug" and verb in ("map", "name"):
        level = whole(rest, 0, 2)
        change = {"debug_map": level} if verb == "map" else {"debug_name": bool(level)}
        run.save(address, replace(run.item(address), **change))
    elif node == "thing" and is_scene and verb in application.OF_SCENES:
        application.obey_scene(run, address, verb, rest)
    elif node in ("thing", "new") and verb in _OF_OBJECTS and not (is_scene and verb == "set"):
        _obey_object(run, address, verb, rest)
        events.fire(run, address, verb)
    else:
        raise Unsupported(verb)


def _obey_object(run: Run, address: str, verb: str, args: Args) -> None:
    if verb == "set":
        contents.set_content(run, address, args)
    elif verb == "del":
        contents.delete(run, address)
    elif verb == "dy" and name_of(address) in run.links(parent_of(address)):
        run.save(address, replace(run.item(address), shift=number(args)))
    elif verb in attributes.VERBS:
        run.save(address, attributes.altered(run.item(address), verb, args))
    elif verb in clocks.VERBS:
        clocks.obey(run, address, verb, args)
    elif verb in maps.VERBS:
        maps.obey(run, address, verb, args)
    elif verb == "alias":
        _alias(run, address, args)
    elif verb == "event":
        _simulate(run, address, word(args[:1]), args[1:])
    elif verb == "push":
        watching.push(run, address)
    else:
        clocks.settle(run, address)
        if verb == "pop":
            watching.pop(run, address)
        else:
            watching.watch(run, address, args, _OF_OBJECTS, adds=verb == "watch+")


def _simulate(run: Run, address: str, event: str, args: Args) -> None:
    if event in watching.OF_POINTER:
        (x, y), (width, height) = numbers(args, 2), bodies.size_of(run, address)
        item = run.item(address)
        across, down = x - width * (1 + item.xorigin) / 2, y - height * (1 + item.yorigin) / 2
        in_scene = item.x + across * item.scale / UNIT, item.y + down * item.scale / UNIT
        touch = events.Touch(x / (width or 1), y / (height or 1), *in_scene)
        events.fire(run, address, event, touch=touch)
    elif event in watching.OF_KEYS:
        events.fire(run, address, event, key=" ".join(map(str, args)))
    elif not events.fire(run, address, event, values=args):
        raise Misfit(f"nothing watches for {event[:64]}")


def _alias(run: Run, address: str, args: Args) -> None:
    if not args:
        contents.unalias(run, address)
        return
    name = word(args[:1])
    if not re.fullmatch(r"/\S{1,200}", name):
        raise Misfit("an alias is an OSC address")
    others = (each for each in run.aliases.get(name, ()) if each.target != address)
    run.put(ALIASES, name, (*others, Alias(address, tuple(word((v,)) for v in args[1:]))))


def _meant(alias: Alias, call: Call) -> list[Call]:
    if len(alias.verbs) > 1 and len(call.args) != len(alias.verbs):
        raise Misfit(f"expected a value for each of {', '.join(alias.verbs)}")
    calls = []
    for index, verb in enumerate(alias.verbs):
        args = call.args[index : index + 1] if len(alias.verbs) > 1 else call.args
        if (found := _RANGED.fullmatch(verb)) and (span := float(found[3]) - float(found[2])):
            verb, args = found[1], (2 * (number(args) - float(found[2])) / span - 1,)
        calls.append(Call(alias.target, (verb, *args), line=call.line))
    return calls or [Call(alias.target, call.args, line=call.line)]


def _is_for_us(run: Run, call: Call) -> bool:
    """Such a message never leaves, so that a loop through it is bounded like any other."""
    ports = (run.settings.port or queries.USUAL_PORT, run.desk.primary.port)
    return call.port in ports and (call.host == "localhost" or is_loopback(call.host))


def _look_ahead(run: Run, args: Args) -> None:
    """What an event would find unsupported is better known before the concert."""
    for call in (call for arg in args if isinstance(arg, tuple) for call in arg):
        run.step()
        verb, kind = (*call.args, "", "")[:2]
        names = set(call.address.split("/"))
        if "ITL" in names and not (call.host or {"sync", "signal"} & names):
            name, known = (kind, set(contents.KINDS)) if verb == "set" else (verb, _VERBS)
            if isinstance(name, str) and name not in known and name[:1] not in "$":
                run.complain(call.line, str(Unsupported(name)))
        _look_ahead(run, call.args)
