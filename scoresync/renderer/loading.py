"""Finds the renderer for each score of a package."""

from dataclasses import dataclass
from functools import cache
from importlib.metadata import EntryPoint, entry_points
from typing import cast

from scoresync.formats.findings import Findings, ScoreError
from scoresync.formats.images import image_size, verify_image
from scoresync.formats.opus import read_opus, read_score
from scoresync.formats.opus_settings import Settings
from scoresync.formats.renaming import PART_NAME
from scoresync.formats.score_files import Files
from scoresync.protocol.decibel import Identity
from scoresync.protocol.osc import ProtocolError
from scoresync.protocol.sync import MAX_SET_LIST
from scoresync.renderer.abilities.ipads import ForgivesPrefs
from scoresync.renderer.guard import attempt
from scoresync.renderer.hosted import HostedRenderer
from scoresync.renderer.plugin_defaults import with_defaults

ENTRY_POINT_GROUP = "scoresync.renderers"


@dataclass
class Opus:
    renderers: list[HostedRenderer]
    findings: Findings

    def verify_images(self) -> None:
        """So that a damaged tile is found before the concert, and not when it scrolls in."""
        names = {name for renderer in self.renderers for name in renderer.images}
        for name in sorted(names):
            verify_image(self.renderers[0].score.files, name)


def open_opus(files: Files, only: str | None = None) -> Opus:
    """The scores that can be played, or just the one named `only`. The others become problems."""
    findings = Findings()
    scores = list(enumerate(read_opus(files, findings)))
    if len(scores) > MAX_SET_LIST:
        raise ScoreError(f"the opus has more scores than the limit of {MAX_SET_LIST}")
    if only is not None:
        names = [settings.text("name", "") for _, settings in scores]
        scores = [score for score in scores if same_name(names[score[0]], only)]
        if not scores:
            raise ScoreError(f"there is no score {only!r}, only {', '.join(map(repr, names))}")
    renderers, errors = [], []
    for index, settings in scores:
        try:
            renderers.append(_open_score(settings, index))
        except ScoreError as error:
            errors.append(str(error) if len(scores) == 1 else f"score {index + 1}: {error}")
    if not renderers:
        raise ScoreError("; ".join(errors))
    findings.problems += errors
    return Opus(renderers, findings)


def same_name(name: str, typed: str) -> bool:
    return Identity(name.casefold()).matches(Identity(typed.casefold()))


def _open_score(settings: Settings, index: int) -> HostedRenderer:
    score_type = settings.text("type")
    if score_type not in _installed():
        playable, hint = ", ".join(sorted(_installed())), "A plugin can add another"
        raise settings.error(
            "type", f"{score_type!r} cannot be played; the types are: {playable}. {hint}"
        )

    def make() -> HostedRenderer:
        kind = with_defaults(_installed()[score_type].load())
        forgives = ForgivesPrefs in kind.__mro__ and cast(ForgivesPrefs, kind).plays_without_prefs
        inner = kind(read_score(settings, index, forgive_prefs=forgives))
        if len(names := settings.texts(PART_NAME)) == len(inner.parts):
            inner.parts = tuple(names)
        elif names:
            settings.findings.problem(
                f"<{PART_NAME}> is left out: it must name each of the {len(inner.parts)} parts, "
                "from the full score on"
            )
        return HostedRenderer(inner)

    try:
        renderer = attempt(score_type, make)
    except ProtocolError as error:
        raise ScoreError(str(error)) from None
    if renderer.score.instructions:
        image_size(settings.files, renderer.score.instructions)
    return renderer


@cache
def _installed() -> dict[str, EntryPoint]:
    return {point.name: point for point in entry_points(group=ENTRY_POINT_GROUP)}
