"""`get`. An answer has the form of the message that would set the same."""

from fractions import Fraction

from scoresync.inscore.graphics import bodies, maps
from scoresync.inscore.language.calls import Args, Call, Misfit, NoSuchAddress, sendable
from scoresync.inscore.model import colours, signals
from scoresync.inscore.model.attributes import LOOKS, PLACES
from scoresync.inscore.model.objects import SCORES, Look, ScoreObject
from scoresync.inscore.model.run import Run
from scoresync.inscore.verbs import links, watching
from scoresync.inscore.verbs.addresses import Target, targets_of

VERSION = 1.34
"""Of the INScore whose language this is."""
USUAL_PORT = 7000
WINDOW = {
    "show": 1,
    "fullscreen": 0,
    "frameless": 0,
    "windowOpacity": 1,
    "width": 1.0,
    "height": 1.0,
}


def values_of(run: Run, call: Call) -> Args:
    """What `$(address get attribute)` stands for."""
    if call.args[:1] != ("get",):
        raise Misfit("expected $(address get attribute)")
    try:
        replies = [r for t in targets_of(run, call.address) for r in answers(run, t, call.args[1:])]
    except NoSuchAddress:
        raise Misfit(f"incorrect OSC address: {call.address}") from None
    skipped = (bool(reply.args) and isinstance(reply.args[0], str) for reply in replies)
    return tuple(v for r, skip in zip(replies, skipped, strict=True) for v in r.args[skip:])


def answers(run: Run, target: Target, wanted: Args) -> list[Call]:
    node, address, name = target
    if node == "new" or (node == "signal" and name not in signals.signals_of(run, address)):
        raise NoSuchAddress
    if node == "signal":
        return signals.described(run, address, name, wanted)
    if node == "signals":
        names = sorted(signals.signals_of(run, address))
        return [reply for each in names for reply in signals.described(run, address, each, wanted)]
    if node == "sync":
        return links.described(run, address, *map(str, wanted[:1]))
    if not wanted and node in ("thing", "application"):
        return _contents(run, address)
    known = _known(run, target)
    address += f"/{node}" if node in ("log", "debug") else ""
    chosen = [n for n in known if n != "rotatez"] if wanted in ((), ("*",)) else wanted
    replies = [
        Call(address, (str(each), *known[each]))
        for each in chosen
        if isinstance(each, str) and each in known
    ]
    if node == "thing":
        replies += _lists(run, address, ("map", "watch", "alias") if wanted == ("*",) else wanted)
    return (
        [*_contents(run, address)[:1], *replies]
        if wanted == ("*",) and node == "thing"
        else replies
    )


def _contents(run: Run, address: str) -> list[Call]:
    run.step()
    look = run.item(address).look if run.exists(address) else None
    own = (
        [Call(address, ("set", look.kind, *_given(look)))] if look and look.kind != "scene" else []
    )
    return own + [r for name, _ in run.by_age(address) for r in _contents(run, f"{address}/{name}")]


def _given(look: Look) -> Args:
    if look.kind in ("rect", "ellipse", "arc"):
        angles = (look.start, look.sweep) if look.kind == "arc" else ()
        return look.width or 0.0, look.height or 0.0, *angles
    return look.given or ((look.text,) if look.kind != "layer" else ())


def _known(run: Run, target: Target) -> dict[str, Args]:
    if target.node == "application":
        settings = run.settings
        return {
            "version": (VERSION,),
            "compatibility": (settings.compatibility,),
            "rootPath": (settings.root,),
            "port": (settings.port or run.desk.primary.port or USUAL_PORT,),
            "outport": (settings.outport,),
            "errport": (settings.errport,),
            "duration": (run.conditions.duration,),
        }
    if target.node == "log":
        return {n: _as_args(getattr(run.log, n)) for n in ("show", "x", "y", "width", "height")}
    item = run.item(target.address)
    if target.node == "debug":
        return {"map": (item.debug_map,), "name": (int(item.debug_name),)}
    return _attributes(run, target.address, item)


def _attributes(run: Run, address: str, item: ScoreObject) -> dict[str, Args]:
    look, levels = item.look, colours.levels_of(item.look)
    known = {name: _as_args(getattr(item, each.field)) for name, each in PLACES.items()}
    known |= {verb: tuple(levels[p] for p in places) for verb, places in colours.PLACES.items()}
    known |= {"date": sendable(item.date_at(run.now)), "tempo": (item.tempo,)}
    known |= {"duration": sendable(Fraction(*item.duration))}
    if look.kind == "scene":
        told = dict(item.window)
        known |= {
            n: (type(usual)(told.get(n, usual)),) for n, usual in WINDOW.items() if n != "show"
        }
        root = run.settings.root if item.root is None else item.root
        return known | {"swidth": (2.0,), "sheight": (2.0,), "rootPath": (root,)}
    for name, (field, _, kinds) in LOOKS.items():
        if not kinds or look.kind in kinds:
            known[name] = _as_args(getattr(look, field))
    known |= {"penWidth": (look.pen,), "brushStyle": (look.fill,)}
    known |= {"penColor": look.pen_colour, "penAlpha": look.pen_colour[3:]}
    if look.kind in SCORES:
        known["pageFormat"] = look.page_format or (21.0, 29.7)
    if item.is_bound:
        known["transport"] = (item.tempo,)
    (width, height), unit = bodies.size_of(run, address), bodies.unit_of(run, address)
    return known | {"width": (width / unit,), "height": (height / unit,)}


def _lists(run: Run, address: str, wanted: Args) -> list[Call]:
    found: list[Args] = []
    if "map" in wanted:
        found += maps.described(run, address)
    if "watch" in wanted:
        found += (
            (
                *("watch", watch.event, *filter(None, [watch.key])),
                *(number for edge in watch.span or () for number in edge),
                *watching.flattened(watch.calls),
            )
            for watch in run.watches(address).active
        )
    if "alias" in wanted:
        pairs = sorted(run.aliases.pairs(), key=lambda pair: pair[0])
        found += (("alias", n, *a.verbs) for n, own in pairs for a in own if a.target == address)
    return [Call(address, args) for args in found]


def _as_args(value: object) -> Args:
    values = value if isinstance(value, tuple) else (value,)
    return tuple(int(each) if isinstance(each, bool) else each for each in values)
