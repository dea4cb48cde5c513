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
