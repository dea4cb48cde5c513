"""Turns each message for a canvas into commands, and runs them."""

from contextlib import suppress

from scoresync.errors import ScoresyncError
from scoresync.protocol import arguments
from scoresync.protocol.osc import Message, ProtocolError, Value, message
from scoresync.renderer.desk import Desk

# Importing these registers their verbs.
from scoresync.score_types.canvas import (  # noqa: F401
    appearance,
    creation,
    ipads,
    maxscore,
    motion,
    pictures,
    snapshot,
    staves,
)
from scoresync.score_types.canvas.command import PREFIX, VERBS, Command, Drafts, order
from scoresync.score_types.canvas.objects import IMAGES, OBJECTS, ROOT, CanvasObject
from scoresync.score_types.canvas.package import Package

PAGE_LAYER = "maxscore"
_OF_THE_PAPER = {"LoadImage": "loadImage", "Remove": "remove", "SetPosition": "setPosition"}
_OTHERS = ("Create", *_OF_THE_PAPER, "Upload", "Forget", "MaxScore", "LayersRequest")


class Interpreter:
    def __init__(self, package: Package, desk: Desk) -> None:
        self._package, self._desk, self._drafts = package, desk, Drafts(desk)

    def obey(self, incoming: Message) -> None:
        desk, word = self._desk, incoming.address.removeprefix("/Renderer/")
        desk.tell_ipads()
        if incoming.address.startswith(PREFIX):
            self.run([incoming])
        elif word == "Create":
            self.run([_creation(incoming)])
        elif word in _OF_THE_PAPER:
            name = arguments.text(incoming, 0, "name")
            self.run([order(name, _OF_THE_PAPER[word], *incoming.args[1:])])
        elif word == "MaxScore":
            if PAGE_LAYER not in desk.conditions.table(OBJECTS, CanvasObject):
                creation.page_layer(self._command(ROOT, "MaxScore"), PAGE_LAYER)
            self.run([order(PAGE_LAYER, "maxScore", *incoming.args)])
        elif word in ("Upload", "Forget"):
            self._store(incoming, arguments.text(incoming, 0, "name"), keep=word == "Upload")
        elif incoming.address == snapshot.REQUEST:
            if desk.sender != "master":
                desk.answer(*self.whole_canvas())
        elif incoming.address == snapshot.ADDRESS:
            self._rebuild(incoming)
        else:
            raise ProtocolError(
                f"{incoming.address}: a canvas expects {PREFIX}OBJECT/VERB, or /Renderer/ and "
                f"one of {', '.join(_OTHERS)}"
            )

    def run(self, commands: list[Message]) -> None:
        self._desk.tell_ipads()
        for incoming in commands:
            name, _, word = incoming.address.removeprefix(PREFIX).rpartition("/")
            self._run(incoming, name, word)
        try:
            self._drafts.settled()
        except ProtocolError as error:
            raise ProtocolError(f"{name} {word}: {error}") from None

    def whole_canvas(self) -> list[Message]:
        return [snapshot.describe(self._desk.conditions, self._desk.now.live), *self.movements()]

    def movements(self) -> list[Message]:
        desk = self._desk
        return [
            step
            for name, item in snapshot.in_order(desk.conditions)
            for step in ipads.in_step(name, item, desk.now.live, paused=desk.motion == "paused")
        ]

    def _run(self, incoming: Message, name: str, word: str) -> None:
        desk, command = self._desk, self._command(name, word)
        kind = command.target.kind if command.target else ROOT
        if word == "maxScore" and kind == "layer":
            self._draw_page(command, incoming.args)
            return
        verb = VERBS.get(word)
        if verb is None or kind not in verb.kinds:
            known = ", ".join(sorted((w for w, v in VERBS.items() if kind in v.kinds), key=_usage))
            raise ProtocolError(f"{name} {word:.40}: a {kind} has no such verb; expected {known}")
        try:
            values = verb.signature.read(incoming.args)
            verb.run(command, *values)
        except ScoresyncError as error:
            raise ProtocolError(f"{name} {word}: {error}; expected {verb.signature}") from None
        if not desk.primary.has_ipads:
            return
        if command.translation is not None:
            desk.tell_ipads(*command.translation)
        elif verb.is_v16 and verb.signature.suits_ipads(incoming.args):
            desk.tell_ipads(incoming)
        elif verb.is_v16:
            desk.tell_ipads(Message(incoming.address, verb.signature.for_ipad(values)))
        # The app knows no pause on a canvas, so what it has just set off must be held.
        if desk.motion == "paused" and command.target and word != "remove":
            desk.tell_ipads(*ipads.in_step(name, command.target, desk.now.live, paused=True))

    def _command(self, name: str, word: str) -> Command:
        target = self._drafts.find(name)
        if target is None and name != ROOT:
            raise ProtocolError(
                f"{name:.100} {word:.40}: there is no object {name!r:.100}; expected {ROOT}, or "
                "a name that an add verb has made"
            )
        return Command(self._drafts, self._package, name, target)

    def _draw_page(self, command: Command, words: tuple[Value, ...]) -> None:
        try:
            maxscore.draw(command, words)
        except ProtocolError as error:
            raise ProtocolError(f"{command.name} MaxScore: {error}") from None

    def _store(self, incoming: Message, name: str, *, keep: bool) -> None:
        desk, data = self._desk, arguments.blob(incoming, 1, "image") if keep else b""
        try:
            if name.startswith("/") or not (keep or name in desk.conditions.table(IMAGES, object)):
                raise ProtocolError("no uploaded image can have, or has, that name")
            if keep:
                pictures.upload(desk, name, data)
                desk.tell_externals(message("/External/Uploaded", name))
            else:
                pictures.forget(desk, name)
        except ProtocolError as error:
            raise ProtocolError(f"{incoming.address} {name:.100}: {error}") from None

    def _rebuild(self, incoming: Message) -> None:
        """An object that cannot be made, or an image that is missing, costs only itself."""
        desk, before = self._desk, self._desk.conditions.table(OBJECTS, CanvasObject)
        try:
            commands = list(snapshot.commands_in(incoming))
        except ProtocolError as error:
            raise ProtocolError(f"{snapshot.ADDRESS}: {error}") from None
        creation.clear_canvas(desk)
        for command in commands:
            with suppress(ProtocolError):
                self.run([command])
        for name, item in desk.conditions.table(OBJECTS, CanvasObject).pairs():
            if name in before:
                desk.put(OBJECTS, name, snapshot.with_movements_of(before[name], item))
        desk.for_ipads = self.whole_canvas()


def _creation(incoming: Message) -> Message:
    """The paper gives two corners, but its own table gives a width and a height as well."""
    name = arguments.text(incoming, 0, "name")
    about = Message(f"{incoming.address} {name:.100}", incoming.args)
    meanings = ("part", "x1", "y1", "x2", "y2")
    part, x, y, right, bottom = (arguments.number(about, n, m) for n, m in enumerate(meanings, 1))
    size = (right - x, bottom - y) if right > x and bottom > y else (right, bottom)
    return order(ROOT, "addLayer", name, part, x, y, *size)


def _usage(word: str) -> tuple[bool, bool]:
    """An error may be cut short, so the likeliest verbs come first."""
    return word.startswith("add") and len(VERBS[word].kinds) > 1, not VERBS[word].is_v16
