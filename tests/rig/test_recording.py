import io
import json
import subprocess
from pathlib import Path

import msgspec
import numpy as np
import pytest
from PIL import Image

from scoresync.cli.recordings import rerun_of
from scoresync.cli.rendering import render
from scoresync.errors import ScoresyncError
from scoresync.protocol.sync import Listing
from scoresync.renderer.abilities.parts import first_part
from scoresync.renderer.conditions import View
from scoresync.rig.recording import Recorder, read_recording
from scoresync.score_types.canvas.objects import OBJECTS, CanvasObject
from scoresync.session.config import StartingPoint
from scoresync.session.log.changes import applied
from scoresync.session.log.state import State
from scoresync.stores import saved_session
from tests.score_types.canvas.conftest import BLANK
from tests.session.test_failover import is_one_session
from tests.support import editing, scores
from tests.support.peers import Patch
from tests.support.pixels import alike, picture, screen
from tests.support.processes import need
from tests.support.virtual import World, ensemble, listing_of, piece

FIRST_FORMAT = Path(__file__).with_name("version-1.take")


def record(path, package, perform):
    """Gives what a stand showed in each half second."""
    world, server, (stand,) = ensemble(1, package)
    with path.open("wb") as stream:
        recorder, shown = Recorder(stream), []
        watcher = world.player(server, port=0, tap=recorder.log)
        recorder.package(listing_of(package).digest, iter([package]))
        world.run(0.25)
        for _ in perform(world, server, stand):
            world.run(0.4)
            shown.append((stand.moment.session_time, screen(stand, size=(400, 300))))
            recorder.edits(watcher.session_view.journal)
            for digest, data in watcher.session_view.blobs.held.items():
                recorder.blob(digest, data)
            recorder.mark(stand.moment.session_time)
            world.run(0.1)  # a replayed edit shows when it arrives, one lead early
    return shown


def drawing(world, server, stand):
    patch = Patch(world, server)
    patch.draw("canvas addLayer a 0 0 0 300 300", "a move 600 400 3")
    yield patch.send("/Renderer/Command/a/loadImage", scores.plain(4, 4, (200, 0, 0)))
    yield server.kill()
    yield patch.draw("canvas addEllipse b 0 0 400 300 300")
    yield


def rehearsing(world, server, stand):
    patch = Patch(world, server)
    yield patch.send("/Edit/add", "p1m1n1", "fermata")
    yield patch.send("/Edit/cut", "2-3")
    yield patch.send("/Control/CountIn", 0.2)
    yield


@pytest.mark.parametrize(
    ("package", "perform"), [(BLANK, drawing), (editing.package(), rehearsing)]
)
def test_a_recording_shows_again_what_was_shown(tmp_path, package, perform):
    shown = record(path := tmp_path / "one.take", package, perform)
    recorded = read_recording(path).recorded
    world, state = World(), applied(State(), recorded.entries[0].change, recorded.start - 3)
    server = world.server(
        package, starting_point=StartingPoint(state, recorded.start - 3, recorded=recorded)
    )
    stand, patch = world.player(server), Patch(world, server)
    patch.send("/Control/Reset")
    with rerun_of(path) as rerun:
        for time, expected in shown:
            renderer, conditions, instant, _ = rerun.at(time - recorded.start)
            assert alike(
                picture(renderer, instant, (400, 300), first_part(renderer), conditions=conditions),
                expected,
                1e-4,
            )
            world.run(time - server.moment.session_time)
            assert alike(screen(stand, size=(400, 300)), expected, 1e-4)
    assert patch.errors == ["this session is a replay, which nothing can change"]
    assert not alike(shown[0][1], shown[-1][1])


def test_the_first_format_opens_and_so_does_one_that_was_cut_short(tmp_path):
    (short := tmp_path / "short.take").write_bytes(FIRST_FORMAT.read_bytes()[:-9])
    assert "cut short at line" in read_recording(short).remark
    for path in (FIRST_FORMAT, short):
        with rerun_of(path) as rerun:
            renderer, conditions, instant, _ = rerun.at(1.6)
            assert renderer.scene(conditions, View(400, 300, 1)).nodes
            assert (
                picture(renderer, instant, (400, 300), 1, conditions=conditions) == (200, 0, 0)
            ).all(-1).sum() > 10_000
    short.write_text('{"format":"scoresync performance","version":2}')
    with pytest.raises(ScoresyncError, match="of version 2"):
        read_recording(short)


def test_a_video_has_the_frames_that_pictures_would(tmp_path, capsys):
    need("ffmpeg", "ffprobe")
    score = scores.package(
        tmp_path / "s.dsz",
        scores.content(duration=4, files={"score.png": scores.ruled(900, 100, range(0, 900, 50))}),
    )
    render(score, video := tmp_path / "-v.mp4", at="1", fps=10, size="321x200")
    render(score, tmp_path / "still.png", at="2.5", size="321x200")
    probe = subprocess.check_output(
        ["ffprobe", "-v", "error", "-show_streams", "-of", "json", video]
    )
    assert [(s["nb_frames"], s["width"]) for s in json.loads(probe)["streams"]] == [("30", 322)]
    frame = subprocess.check_output(
        ["ffmpeg", "-v", "error", "-i", video, "-ss", "1.5", "-frames:v", "1", "-f", "apng", "-"]
    )
    one, other = (
        np.asarray(Image.open(f).convert("RGB"), int)[:, :321]
        for f in (io.BytesIO(frame), tmp_path / "still.png")
    )
    assert alike(one, other, 0.01)
    assert "100%" in capsys.readouterr().err


@pytest.mark.parametrize("stands", [0, 1])
def test_a_restarted_server_resumes_alone_or_rejoins(tmp_path, monkeypatch, stands):
    world, server, others = ensemble(stands)
    monkeypatch.setattr(saved_session.time, "time", lambda: world.now)
    server.send("/Control/Play")
    world.run(2)
    saved_session.SavedSession(tmp_path).keep(server.session_view, server.local_time)
    started = world.now - server.position
    server.kill()
    world.run(1)
    for stand in others:
        stand.send("/Control/Pause")
    world.run(5)
    starting_point = saved_session.SavedSession(tmp_path).starting_point(server.config.scores)
    again = world.server(piece(), starting_point=starting_point, name="at another address")
    world.run(0.5)
    assert is_one_session([again, *others]) if others else again.leads
    assert again.position == pytest.approx(3 if others else world.now - started, abs=0.03)
    (tmp_path / saved_session.FOLDER / "session.json").write_text("{")
    assert saved_session.SavedSession(tmp_path).starting_point(server.config.scores) is None


def test_the_first_format_of_a_kept_session_resumes(tmp_path, monkeypatch):
    """Kept two seconds into a canvas, with a box one second into a move of 100 in 50."""
    (tmp_path / "session-1").mkdir()
    kept = Path(__file__).with_name("session-1.json").read_bytes()
    (tmp_path / "session-1" / "session.json").write_bytes(kept)
    monkeypatch.setattr(saved_session.time, "time", lambda: 1_800_000_009.0)
    listing = msgspec.convert(json.loads(kept)["snapshot"]["state"]["listing"], Listing)
    starting_point = saved_session.SavedSession(tmp_path).starting_point((listing,))
    instant = starting_point.state.instant(starting_point.session_time)
    box = starting_point.state.board.table(OBJECTS, CanvasObject)["box"]
    assert (instant.position, box.x.at(instant.live)) == pytest.approx((10.97, 30), abs=0.01)
    assert [peer.endpoint for peer in starting_point.peers] == [("10.0.0.2", 3514)]
