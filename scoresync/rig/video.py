"""Playback as an MP4 file, by way of ffmpeg."""

import shutil
import subprocess
import tempfile
from collections.abc import Callable, Iterable
from contextlib import suppress
from functools import cache, lru_cache, partial
from pathlib import Path

import pygame

from scoresync.errors import ScoresyncError
from scoresync.ink.ink_set import InkSet
from scoresync.ink.marks import Reader
from scoresync.ink.overlay import inked_for
from scoresync.paint.pictures import Pictures
from scoresync.paint.raster import RasterPainter
from scoresync.protocol.arguments import label
from scoresync.renderer.conditions import Conditions, View
from scoresync.renderer.guard import attempt
from scoresync.renderer.hosted import HostedRenderer
from scoresync.rig.playback import Shot
from scoresync.scene.nodes import Scene

_ENCODING = ("-c:v", "libx264", "-preset", "veryfast", "-crf", "18", "-pix_fmt", "yuv420p")


def write_video(
    output: Path,
    shots: Iterable[Shot | None],
    view_of: Callable[[Shot], View],
    size: tuple[int, int],
    fps: int,
    sound: tuple[bytes, float] | None = None,
) -> None:
    """`sound` is a backing track, and the second of it to start from."""
    if not (ffmpeg := shutil.which("ffmpeg")):
        raise ScoresyncError("a video needs ffmpeg, which is not on the PATH: see ffmpeg.org")
    if not output.parent.is_dir():
        raise ScoresyncError(f"{output}: there is no folder {output.parent}")
    # Written aside first, so that a failure leaves an older video as it was.
    with tempfile.TemporaryDirectory(dir=output.parent) as name, tempfile.TemporaryFile() as said:
        folder = Path(name).resolve()
        command = [ffmpeg, "-v", "error", "-f", "rawvideo", "-pix_fmt", "bgr0", "-r", str(fps)]
        command += ("-s", f"{size[0]}x{size[1]}", "-i", "-")
        if sound:
            (folder / "sound").write_bytes(sound[0])
            # Only as plain audio: a playlist under that name could make ffmpeg read other files.
            command += ("-format_whitelist", "wav,flac,mp3,ogg,aiff,mov", "-ss", f"{sound[1]:f}")
            command += ("-i", "sound", "-map", "0:v", "-map", "1:a", "-af", "apad", "-shortest")
        command += (
            "-vf",
            "pad=ceil(iw/2)*2:ceil(ih/2)*2",
            *_ENCODING,
            "-movflags",
            "+faststart",
            "video.mp4",
        )
        with subprocess.Popen(command, cwd=folder, stdin=subprocess.PIPE, stderr=said) as encoder:
            assert encoder.stdin
            with suppress(BrokenPipeError), encoder.stdin:
                _paint(shots, view_of, size, encoder.stdin.write)
        if encoder.returncode:
            said.seek(0)
            raise ScoresyncError(
                f"ffmpeg failed: {label(said.read().decode(errors='replace'), 400)}"
            )
        (folder / "video.mp4").replace(output)


def _paint(
    shots: Iterable[Shot | None],
    view_of: Callable[[Shot], View],
    size: tuple[int, int],
    write: Callable[[bytes], object],
) -> None:
    @cache
    def painter_of(renderer: HostedRenderer) -> RasterPainter:
        return RasterPainter(Pictures(renderer.score.files), is_patient=True)

    @lru_cache(maxsize=1)
    def scene_of(
        renderer: HostedRenderer, conditions: Conditions, view: View, marks: InkSet
    ) -> Scene:
        return inked_for(renderer.scene(conditions, view), marks, Reader("", view.part))

    def paint(shot: Shot) -> None:
        renderer, conditions, instant, marks = shot
        conditions = conditions.around(instant.position, renderer.scene_seconds)
        painter_of(renderer).paint(
            surface,
            scene_of(renderer, conditions, view_of(shot), marks.around(instant.position)),
            instant,
        )

    surface = pygame.Surface(size, 0, 32, (0xFF0000, 0xFF00, 0xFF, 0))
    for shot in shots:
        if shot is None:
            surface.fill((0, 0, 0))
        else:
            attempt(shot.renderer.score.identity.type, partial(paint, shot))
        write(surface.get_buffer().raw)
