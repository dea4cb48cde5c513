"""What several types of score demand of their opus.xml."""

from scoresync.formats.images import image_size
from scoresync.formats.numbers import clock_text
from scoresync.formats.opus import Score
from scoresync.protocol.osc import ProtocolError
from scoresync.renderer.layout import Picture


def need_duration(score: Score, most: float | None = None) -> None:
    kind = score.identity.type
    if score.duration <= 0:
        raise score.settings.error("duration", f"must be at least 1 second for a {kind}")
    if most and score.duration > most:
        raise score.settings.error("duration", f"may be at most {clock_text(most)} for a {kind}")


def duration_within(wanted: float, most: float) -> float:
    if wanted > most:
        raise ProtocolError(f"this type of score may last at most {clock_text(most)}")
    return wanted


def need_image(score: Score) -> None:
    if not score.images:
        kind = score.identity.type
        raise score.settings.error("filename", f"is missing: a {kind} needs an image")


def picture_of(score: Score, file: str) -> Picture:
    return Picture(file, *image_size(score.files, file))
