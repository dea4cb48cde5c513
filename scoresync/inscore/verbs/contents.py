"""`set` and `del`: objects come, change their kind, and go."""

import math
import re
from pathlib import PurePosixPath

from msgspec.structs import replace

from scoresync.formats import images
from scoresync.formats.score_files import Files
from scoresync.inscore.graphics import engraved_pages
from scoresync.inscore.language.calls import (
    Args,
    Misfit,
    Unsupported,
    numbers,
    ratio,
    text_of,
    within,
    word,
)
from scoresync.inscore.language.maths import MAX_TEXT
from scoresync.inscore.model import signals
from scoresync.inscore.model.attributes import MAX_SIZE
from scoresync.inscore.model.objects import (
    APPLICATION,
    SCORES,
    SHAPES,
    TEXTS,
    Look,
    ScoreObject,
    name_of,
    parent_of,
    scene_of,
)
from scoresync.inscore.model.run import Run
from scoresync.inscore.model.score_state import ALIASES, MOVING, WATCHES, links_table, maps_table
from scoresync.inscore.verbs import events, links

MAX_OBJECTS, MAX_SCENES, MAX_DEPTH, MAX_POINTS, MAX_WRITING = 4000, 64, 8, 4000, 20_000
KINDS = (*SHAPES, *TEXTS, *SCORES, "img", "graph", "layer", "file")
NODES = ("sync", "signal", "debug")
_NAME = re.compile(r"[\w.+\-]{1,64}")
_BY_SUFFIX = {".txt": "txtf", ".text": "txtf", ".htm": "htmlf", ".html": "htmlf", ".gmn": "gmnf"}
_BY_SUFFIX |= dict.fromkeys((".xml", ".musicxml", ".mxl"), "musicxmlf")
_BY_SUFFIX |= dict.fromkeys(images.SUFFIXES, "img")


def check_name(name: str) -> None:
    if not _NAME.fullmatch(name):
        raise Misfit("a name has up to 64 letters, digits, dots and dashes")


def set_content(run: Run, address: str, args: Args) -> None:
    old = run.item(address) if run.exists(address) else None
    look = _look(run, address, old.look if old else Look(""), word(args[:1]), args[1:])
    item = replace(old, look=look) if old else ScoreObject(look)
    if look.kind in SCORES:
        code = run.data(look.file) if look.file else look.text.encode()
        music = engraved_pages.music_of(code)
        item = replace(item, duration=ratio(engraved_pages.length_of(music)))
        for loss in music.losses:
            run.complain(run.line, f"{address}: left out: {loss}")
    if old is None:
        create(run, address, item)
    else:
        if old.look.kind != look.kind:
            run.clear(maps_table(address))
        run.save(address, item)
    events.fire(run, address, "newData")


def create(run: Run, address: str, item: ScoreObject) -> None:
    check_name(name_of(address))
    settings, is_scene = run.settings, parent_of(address) == APPLICATION
    if settings.object_count >= MAX_OBJECTS or (
        is_scene and len(run.children(APPLICATION)) >= MAX_SCENES
    ):
        raise Misfit(f"the limit of {MAX_OBJECTS} objects, or {MAX_SCENES} scenes, is reached")
    if address.count("/") - 2 > MAX_DEPTH:
        raise Misfit(f"objects may be nested at most {MAX_DEPTH} deep")
    run.save(address, replace(item, born=settings.births))
    run.adjust(births=settings.births + 1, object_count=settings.object_count + 1)
    if not is_scene:
        events.fire(run, scene_of(address), "newElement", subject=address)


def new_scene(run: Run, address: str) -> None:
    create(run, address, ScoreObject(Look("scene", colour=(255, 255, 255, 255))))


def delete(run: Run, address: str) -> None:
    events.fire(run, address, "del")
    for child in list(run.children(address)):
        delete(run, f"{address}/{child}")
    signals.delete_all(run, address)
    links.forget(run, address)
    unalias(run, address)
    run.clear(links_table(address), maps_table(address))
    for table, key in (
        (WATCHES, address),
        (MOVING, address),
        (parent_of(address), name_of(address)),
    ):
        run.put(table, key, None)
    run.adjust(object_count=run.settings.object_count - 1)


def unalias(run: Run, address: str) -> None:
    for name, aliases in run.aliases.pairs():
        if len(kept := tuple(each for each in aliases if each.target != address)) < len(aliases):
            run.put(ALIASES, name, kept or None)


def _look(run: Run, address: str, old: Look, kind: str, args: Args) -> Look:
    if kind == "file":
        suffix = PurePosixPath(word(args)).suffix.lower()
        kind = _BY_SUFFIX.get(suffix, f"a file ending in {suffix!r}")
    if kind not in KINDS:
        raise Unsupported(kind)
    given = tuple(arg for arg in args if not isinstance(arg, tuple))
    look = replace(old, kind=kind, given=given, file="", text="", pixels=(0, 0))
    if kind != old.kind:
        look = replace(look, width=None, height=None)
    if kind in SHAPES:
        return _shape(look, args)
    if kind == "layer":
        numbers(args, 0)
        return look
    if kind == "graph":
        signals.holder_of(run, address, word(args))
        return look
    if kind == "img":
        name = run.file(address, word(args))
        files = Files.lone(name, run.data(name, 2**30)) if run.is_blob(name) else run.files
        return replace(look, file=name, pixels=images.image_size(files, name))
    if kind in ("gmnf", "musicxmlf"):
        return replace(look, file=run.file(address, word(args)))
    if kind in ("txtf", "htmlf"):
        look = replace(look, text=run.text(run.file(address, word(args))))
    else:
        look = replace(look, given=(), text=" ".join(map(text_of, args)))
    if len(look.text) > (most := MAX_WRITING if kind in TEXTS else MAX_TEXT):
        raise Misfit(f"{kind} may have at most {most} characters")
    return look


def _shape(look: Look, args: Args) -> Look:
    kind = look.kind
    if kind in ("rect", "ellipse", "arc"):
        width, height, *angles = numbers(args, 4 if kind == "arc" else 2)
        look = replace(look, width=within(width, 0, MAX_SIZE), height=within(height, 0, MAX_SIZE))
        return replace(look, start=angles[0], sweep=angles[1]) if angles else look
    if kind == "line":
        form, (x, y) = word(args[:1], ("xy", "wa")), numbers(args[1:], 2, MAX_SIZE * 100)
        if form == "wa":
            x, y = x * math.cos(math.radians(y)), x * math.sin(math.radians(y))
        width, height = (within(round(abs(side), 9), 0, MAX_SIZE) for side in (x, y))
        return replace(look, width=width, height=height)
    each = 2 if kind == "polygon" else 8
    if not 0 < len(args) <= 2 * MAX_POINTS or len(args) % each:
        raise Misfit(f"a {kind} takes numbers in {each}s, for at most {MAX_POINTS} points")
    numbers(args, len(args), MAX_SIZE)
    return replace(look, width=None, height=None)
