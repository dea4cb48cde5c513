"""A score's backing track, kept at the position of the timeline."""

import io
import logging
import threading
from collections.abc import Callable
from pathlib import PurePosixPath

import pygame

from scoresync.formats.findings import ScoreError
from scoresync.formats.opus import Score
from scoresync.session.session_view import Moment
from scoresync.timing.timeline import Timeline

logger = logging.getLogger("scoresync")

_POLL_SECONDS = 0.004
_BUFFER_SAMPLES = 512
# Moving the track makes a click, so it is left alone until it is audibly out, and stays out.
_DRIFT_SECONDS = 0.08
_DRIFT_POLLS = 125

_Track = tuple[Score, str]


def load_track(score: Score, name: str) -> None:
    """Raises ScoreError if it cannot be decoded, and pygame.error if there is no sound device."""
    if not pygame.mixer.get_init():
        pygame.mixer.init(buffer=_BUFFER_SAMPLES)
        pygame.mixer.music.set_volume(1.0)  # the default is a shade under
    try:
        pygame.mixer.music.load(io.BytesIO(score.files.read(name)), PurePosixPath(name).suffix[1:])
    except pygame.error:
        raise ScoreError(
            f"the audio {name!r} cannot be decoded: use WAV, FLAC, MP3 or Ogg"
        ) from None


class BackingTrack:
    """Works on its own thread, since opening or seeking a track can take longer than a frame."""

    def __init__(self, moment: Callable[[], Moment], say: Callable[[str], None]) -> None:
        self._moment, self._say = moment, say
        self._wanted: _Track | None = None
        self._stopping = threading.Event()
        self._thread = threading.Thread(target=self._run, name="scoresync-audio", daemon=True)
        self._following: Timeline | None = None
        self._started_from = 0.0
        self._polls_out = 0

    def choose(self, score: Score | None, part: int) -> None:
        name = score.audio_for(part) if score else None
        self._wanted = (score, name) if score and name else None
        if self._wanted and self._thread.ident is None:
            self._thread.start()

    def close(self) -> None:
        self._stopping.set()
        if self._thread.is_alive():
            self._thread.join()

    def _run(self) -> None:
        tried: _Track | None = None
        is_loaded = False
        while not self._stopping.wait(_POLL_SECONDS):
            if (wanted := self._wanted) != tried:
                self._stop()
                tried, is_loaded = wanted, wanted is not None and self._load(*wanted)
            if is_loaded:
                self._follow(self._moment())
        self._stop()

    def _load(self, score: Score, name: str) -> bool:
        try:
            load_track(score, name)
        except (ScoreError, pygame.error) as error:
            cause = error if isinstance(error, ScoreError) else f"no sound device ({error})"
            logger.warning("Playing without sound: %s", cause)
            self._say(f"Playing without sound: {cause}")
            return False
        return True

    def _follow(self, moment: Moment) -> None:
        if moment.motion != "playing":
            self._stop()
            return
        if pygame.mixer.music.get_busy():
            heard = self._started_from + pygame.mixer.music.get_pos() / 1000
            is_out = abs(heard - moment.position) > _DRIFT_SECONDS
            self._polls_out = self._polls_out + 1 if is_out else 0
        if moment.state.timeline != self._following or self._polls_out > _DRIFT_POLLS:
            self._following, self._polls_out = moment.state.timeline, 0
            self._started_from = moment.position
            try:
                pygame.mixer.music.play(start=moment.position)
            except pygame.error:  # the track is shorter than the score
                pygame.mixer.music.stop()

    def _stop(self) -> None:
        if self._following:
            pygame.mixer.music.stop()
        self._following = None
