"""The verbs of /ITL itself, of its log, and of a scene as a window."""

from msgspec.structs import replace

from scoresync.inscore.language.calls import (
    Args,
    Call,
    Misfit,
    Unsupported,
    number,
    text_of,
    whole,
    word,
)
from scoresync.inscore.model.attributes import flag
from scoresync.inscore.model.objects import APPLICATION
from scoresync.inscore.model.run import Run
from scoresync.inscore.model.score_state import LOG
from scoresync.inscore.verbs import contents
from scoresync.inscore.verbs.queries import USUAL_PORT, VERSION, WINDOW
from scoresync.protocol.arguments import label
from scoresync.protocol.decibel import MAX_DURATION
from scoresync.renderer.conditions import VALUES

OF_SCENES = {"reset", "rootPath", "foreground", "new", *WINDOW} - {"show"}
VERBS = {"hello", "port", "outport", "errport", "rootPath", "compatibility", "require", "duration"}
VERBS |= {"write", "clear"}
_LINES_KEPT = 24


def obey(run: Run, verb: str, args: Args) -> None:
    settings, here = run.settings, run.desk.primary
    if verb == "hello":
        ports = (settings.port or here.port or USUAL_PORT, settings.outport, settings.errport)
        run.replies.append(Call(APPLICATION, (here.address, *ports)))
    elif verb in ("port", "outport", "errport"):
        run.adjust(**{verb: whole(args, 1024, 65535)})
    elif verb == "rootPath":
        run.adjust(root=run.path_of(APPLICATION, word(args), is_root=True))
    elif verb == "compatibility":
        run.adjust(compatibility=number(args))
    elif verb == "duration":
        run.adjust(seconds=number(args, 0, MAX_DURATION))
        run.retimes = True
    elif verb == "require":
        if round(wanted := number(args[:1]), 4) > VERSION:
            run.queue += (call for each in args[1:] if isinstance(each, tuple) for call in each)
            raise Misfit(f"it needs INScore {wanted:g}, and this is the language of {VERSION}")
    elif verb == "quit":
        raise Misfit("quit is ignored, so that no message can stop a concert")
    else:
        raise Unsupported(verb)


def obey_log(run: Run, verb: str, args: Args) -> None:
    log = run.log
    if verb == "write":
        line = label(" ".join(map(text_of, args)), 200)
        run.desk.remarks.append(line)
        log = replace(log, lines=(*log.lines, line)[-_LINES_KEPT:])
    elif verb == "clear":
        log = replace(log, lines=())
    elif verb == "show":
        log = replace(log, show=flag(args))
    elif verb in ("x", "y", "width", "height"):
        log = replace(log, **{verb: number(args, -10 if len(verb) == 1 else 0, 10)})
    else:
        raise Unsupported(verb)
    run.put(VALUES, LOG, log)


def obey_scene(run: Run, address: str, verb: str, args: Args) -> None:
    scene = run.item(address)
    if verb == "reset":
        contents.delete(run, address)
        contents.new_scene(run, address)
        run.save(address, replace(run.item(address), born=scene.born))
    elif verb == "rootPath":
        root = run.path_of(address, word(args), is_root=True) if args else None
        run.save(address, replace(scene, root=root))
    elif verb in WINDOW:
        told = dict(scene.window) | {verb: number(args)}
        run.save(address, replace(scene, window=tuple(told.items())))
