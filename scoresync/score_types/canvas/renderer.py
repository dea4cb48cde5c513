"""The Canvas type."""

from scoresync.formats.opus import Score
from scoresync.protocol.osc import Message, ProtocolError
from scoresync.renderer.abilities.batches import TakesBatches
from scoresync.renderer.abilities.ipads import CatchesUp, ForgivesPrefs
from scoresync.renderer.abilities.parts import HasFirstPart
from scoresync.renderer.base import Event, Renderer
from scoresync.renderer.conditions import Conditions, View
from scoresync.renderer.desk import Desk
from scoresync.renderer.layout import IPAD, fitted
from scoresync.scene import smufl
from scoresync.scene.nodes import Scene
from scoresync.score_types.canvas import creation, snapshot
from scoresync.score_types.canvas.command import PREFIX
from scoresync.score_types.canvas.interpreter import Interpreter
from scoresync.score_types.canvas.objects import CLEAR, Rgba
from scoresync.score_types.canvas.package import Package
from scoresync.score_types.canvas.tree import Tree


class CanvasRenderer(Renderer, CatchesUp, ForgivesPrefs, HasFirstPart, TakesBatches):
    differs_by_device = False
    plays_without_prefs = True

    def __init__(self, score: Score) -> None:
        super().__init__(score)
        package = self._package = Package(score)
        self._tree = Tree(package)
        self.parts = ("Full score", *(f"Part {n + 1}" for n in range(package.parts)))
        self.first_part = 0 if package.has_score else 1
        self.images += package.pictures
        smufl.names()  # read now, and not while the first glyph waits

    def scene(self, conditions: Conditions, view: View) -> Scene:
        *colour, alpha = conditions.value("colour", Rgba, CLEAR)
        red, green, blue = (
            round(ground + (level - ground) * alpha / 255)
            for level, ground in zip(colour, self.score.background, strict=True)
        )
        size = IPAD if view.width >= view.height else IPAD[::-1]
        canvas = fitted(view, self._tree.nodes(conditions, view.part), size)
        return Scene(view.width, view.height, (red, green, blue), (canvas,))

    def receive(self, incoming: Message, desk: Desk) -> None:
        Interpreter(self._package, desk).obey(incoming)

    def receive_batch(self, batch: list[Message], desk: Desk) -> None:
        if not all(incoming.address.startswith(PREFIX) for incoming in batch):
            raise ProtocolError("only commands to objects can be run together")
        Interpreter(self._package, desk).run(batch)

    def changed(self, event: Event, desk: Desk) -> None:
        interpreter = Interpreter(self._package, desk)
        if event == "Reset" and self._package.clears_on_reset:
            creation.clear_canvas(desk)
        elif event == "Takeover":
            # They may have missed the lost primary's last commands, or heard more than we did.
            desk.tell_ipads(*interpreter.whole_canvas())
        elif event in ("Play", "Pause", "Reset"):
            desk.tell_ipads(*interpreter.movements())

    def catch_up_request(self) -> Message:
        return Message(snapshot.REQUEST)
