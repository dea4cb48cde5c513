"""opus.xml: the scores of a package."""

import re
from dataclasses import dataclass
from pathlib import PurePosixPath
from xml.etree.ElementTree import Element

from scoresync.formats import limits
from scoresync.formats.cue_sheet import WrittenCue, read_cues
from scoresync.formats.findings import Findings, ScoreError
from scoresync.formats.opus_settings import Settings
from scoresync.formats.score_files import OPUS, Files
from scoresync.formats.xml_reader import read_xml
from scoresync.protocol.decibel import MAX_DURATION, Identity, whole_second
from scoresync.scene.nodes import WHITE, Colour


@dataclass(frozen=True)
class Score:
    """What every type of score has. File names are as stored, and all of them exist."""

    settings: Settings
    index: int
    identity: Identity
    duration: float
    images: tuple[str, ...]
    """The full score, then each part. Empty for a type that needs no image."""
    prefs: Settings
    background: Colour
    instructions: str | None
    audio: tuple[str, ...]
    """The backing track, then one for each part if every part has one."""
    has_options: bool
    cues: tuple[WrittenCue, ...] = ()

    @property
    def files(self) -> Files:
        return self.settings.files

    @property
    def findings(self) -> Findings:
        return self.settings.findings

    def audio_for(self, part: int) -> str | None:
        return self.audio[part if part < len(self.audio) else 0] if self.audio else None


def read_opus(files: Files, findings: Findings) -> list[Settings]:
    """The `<score>` elements, each with the version of the opus beside it."""
    name = files.find(OPUS)
    assert name, "Files always has an opus.xml"
    findings.extend(files.findings)
    if files.root or name != OPUS:
        findings.note(f"an iPad needs {OPUS} at the top of the zip, not {files.root + name!r}")
    root = read_xml(files, name, findings)
    scores = [root] if root.tag == "score" else root.findall("score")
    if not scores:
        raise ScoreError(f"{name} has no <score> in it")
    versions = root.findall("version")
    for score in scores:
        score[:] = [child for child in score if child.tag != "version"] + versions
    return [Settings(score, name, files, findings) for score in scores]


def read_score(settings: Settings, index: int, *, forgive_prefs: bool = False) -> Score:
    composer = composer_text(settings.texts("composer"))
    if not composer:
        raise settings.error("composer", "is missing from <score>")
    duration = whole_second(settings.seconds("duration", 0))
    if abs(duration) > MAX_DURATION:
        raise settings.error("duration", f"is over the limit of {MAX_DURATION} seconds")
    images, cues = _images(settings), settings.optional_file("cuefile")
    return Score(
        settings=settings,
        index=index,
        identity=Identity(
            settings.text("name"), composer, settings.text("type"), settings.text("version", "0")
        ),
        duration=duration,
        images=images,
        prefs=_prefs(settings, forgive_prefs),
        background=settings.colour("backgroundrgb", WHITE),
        instructions=settings.optional_file("instructions"),
        audio=_audio(settings, len(images) - 1),
        has_options=settings.flag("options", False),
        cues=read_cues(settings.files, cues, settings.findings) if cues else (),
    )


def composer_text(elements: list[str]) -> str:
    """The composers as the app puts them on the wire."""
    names = []
    for entry in (entry for text in elements for entry in text.split(";")):
        surname, _, given = entry.partition(",")
        names.append(f"{given.strip()} {surname.strip()}".strip())
    names = [name for name in names if name]
    if len(names) < 3:
        return " and ".join(names)
    return ", ".join(names[:-1]) + ", and " + names[-1]


def part_names(images: tuple[str, ...]) -> tuple[str, ...]:
    """The format has no names for parts, so they come from what differs in the file names."""
    stems = [PurePosixPath(image).stem for image in images]
    if all(stem.endswith("_1") for stem in stems):
        stems = [stem.removesuffix("_1") for stem in stems]
    spaced = (re.sub(r"(?<=[a-z])(?=[A-Z])|(?<=[^\W\d])(?=\d)", " ", stem) for stem in stems)
    full, *parts = [re.findall(r"[^\W_]+", stem) for stem in spaced] or [[]]
    while full and all(len(w) > 1 and w[0] == full[0] and not w[1].isdigit() for w in parts):
        full, parts = full[1:], [words[1:] for words in parts]
    names = (" ".join(words) or f"Part {n}" for n, words in enumerate(parts, 1))
    return ("Full score", *(name[0].upper() + name[1:] for name in names))


def _images(settings: Settings) -> tuple[str, ...]:
    if not settings.texts("filename"):
        return ()
    references = settings.texts("part")
    if len(references) > limits.MAX_PARTS:
        raise settings.error("part", f"appears more often than the limit of {limits.MAX_PARTS}")
    parts = (settings.optional_file("part", reference) for reference in references)
    return (settings.file("filename"), *filter(None, parts))


def _prefs(settings: Settings, forgive: bool) -> Settings:
    if not settings.texts("prefsfile"):
        return settings.section("prefsfile")
    name = settings.file("prefsfile")
    try:
        root = read_xml(settings.files, name, settings.findings)
    except ScoreError as error:
        if not forgive:
            raise
        settings.findings.problem(f"{error}; it is left out")
        root = Element("prefs")
    return Settings(root, name, settings.files, settings.findings)


def _audio(settings: Settings, parts: int) -> tuple[str, ...]:
    track = settings.optional_file("audiofile")
    found = (settings.optional_file("audiopart", name) for name in settings.texts("audiopart"))
    part_tracks = [name for name in found if name]
    if part_tracks and (track is None or len(part_tracks) != parts):
        settings.findings.problem(
            f"{settings.source}: <audiopart> needs an <audiofile> and one track for each of the "
            f"{parts} parts; the {len(part_tracks)} given are left out"
        )
        part_tracks = []
    return (track, *part_tracks) if track else ()
