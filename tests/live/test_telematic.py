import signal

import pytest

import scoresync
from tests.support.concert import KEY, Concert


def test_three_continents_play_on_when_the_leading_site_is_unplugged(processes, study):
    concert = Concert(processes, study)
    concert.send("Perth", "/Control/Play")
    concert.hears_more_ticks()
    assert not any("Taking over" in stand.output for stand in concert.stands.values())
    concert.unplug_hamburg()
    concert.hears_more_ticks()
    assert concert.gaps().max() < 0.04
    assert "Taking over" not in concert.stands["Perth"].output
    assert not any(KEY[1] in log.read_text() for log in processes.folder.glob("*.log"))


@pytest.mark.parametrize("fault", ["SIGKILL", "SIGSTOP"])
def test_a_program_that_holds_the_key_follows_a_takeover(processes, study, fault):
    server = processes.serve(study, *KEY)
    stand = processes.play("--connect", server.address, *KEY)
    server.says("is the secondary")
    with scoresync.connect(server.address, key=KEY[1]) as session:
        heard = session.messages(20)
        session.play()
        assert any(each.address == "/Tick" for each in heard)
        server.send_signal(signal.Signals[fault])
        moved = next(each for each in heard if each.address == "/External/NewServer")
        assert moved.args == ("127.0.0.1", stand.port)
        assert any(each.address == "/Tick" for each in heard)
        session.pause()
        stand.shows("paused")
