"""What a page asks to see, as a renderer's `View`."""

from scoresync.errors import ScoresyncError
from scoresync.milla.rules import Source
from scoresync.renderer.abilities.parts import first_part, part_in, parts_in
from scoresync.renderer.conditions import Pick, View
from scoresync.web.browser_socket import BrowserSocket, packed
from scoresync.web.requests import Show
from scoresync.web.view_scenes import SceneInputs


class ViewChoice:
    """Keeps one page's `view` and `part_name` up to date."""

    def __init__(self, browser: BrowserSocket) -> None:
        self._browser = browser
        self._part_asked: object = None
        self._part = 0
        self.sound_rules: tuple[Source, ...] = ()
        self._faulty_rules: tuple[Source, ...] | None = None

    def choose(self, inputs: SceneInputs, show: Show) -> View:
        browser, parts = self._browser, parts_in(inputs.renderer, inputs.conditions)
        if (asked := (inputs.listing, show.part, parts)) != self._part_asked:
            self._part_asked, self._part = asked, self._find_part(inputs, show)
        browser.part_name = parts[self._part]
        browser.view = View(
            show.width,
            show.height,
            self._part,
            show.name if inputs.renderer.differs_by_device else "",
            show.playhead,
            frozenset(show.switches),
            show.look,
            self.sound_rules if show.rules == self._faulty_rules else show.rules,
            Pick(show.pick, show.name, browser.role, by_link=True) if show.pick else None,
        )
        return browser.view

    def refuse_rules(self, rules: tuple[Source, ...], fault: str) -> None:
        """A file with a fault leaves those that the page had."""
        self._faulty_rules = rules
        self._browser.tell("rules", packed("refusal", text=f"{fault}. The old rules stay."))

    def _find_part(self, inputs: SceneInputs, show: Show) -> int:
        try:
            return part_in(inputs.renderer, show.part, inputs.conditions)
        except ScoresyncError as error:
            self._browser.send(packed("refusal", text=f"{error}.", isOfPart=True))
            return first_part(inputs.renderer)
