"""A page through a dead socket, a sleep, and the loss of its server."""

import signal
import socket
import threading
import time
from contextlib import suppress
from urllib.parse import urlsplit

import numpy as np
import pytest

from tests.support.browsers import line
from tests.support.pixels import where
from tests.support.processes import eventually
from tests.support.sockets import UdpPatch
from tests.web.test_ink import red, writer

# When the piece must have begun, by this machine's clock: constant if the page does not jump.
START = "(performance.timeOrigin + performance.now()) / 1000 - session.moment().position"
SLEEP = """
const real = performance.now.bind(performance);
let [lost, frozenAt] = [0, null];
performance.now = () => frozenAt ?? real() - lost;
globalThis.sleep = (ms) => {
  frozenAt = performance.now();
  for (const until = real() + ms; real() < until; );
  [lost, frozenAt] = [real() - frozenAt, null];
};
"""


class Cable:
    """A relay whose connections can go dead without closing, as a phone's do."""

    def __init__(self, link):
        self._far, self._listener = urlsplit(link).port, socket.create_server(("127.0.0.1", 0))
        self.link = link.replace(str(self._far), str(self._listener.getsockname()[1]), 1)
        self.is_plugged, self._era, self._sockets = True, 0, [self._listener]
        threading.Thread(target=self._accept, daemon=True).start()

    def unplug(self):
        self.is_plugged, self._era = False, self._era + 1

    def close(self):
        for each in self._sockets:
            with each, suppress(OSError):
                each.shutdown(socket.SHUT_RDWR)

    def _accept(self):
        with suppress(OSError):
            while near := self._listener.accept()[0]:
                if not self.is_plugged:
                    near.close()
                    continue
                far = socket.create_connection(("127.0.0.1", self._far))
                self._sockets += [near, far]
                for ends in ((near, far), (far, near)):
                    ends[0].setsockopt(socket.IPPROTO_TCP, socket.TCP_NODELAY, 1)
                    threading.Thread(target=self._carry, args=ends, daemon=True).start()

    def _carry(self, source, sink):
        era = self._era
        with suppress(OSError):
            while (data := source.recv(65536)) and era == self._era:
                sink.sendall(data)


@pytest.fixture
def cabled(start_node, duet):
    place = start_node(duet)
    cable = Cable(place.link())
    yield place, cable
    cable.close()


def line_x(page):
    return where(page.picture[350], (0, 0, 0), 100).argmax()


def test_cut_off_it_plays_on_and_keeps_its_ink_and_then_finds_its_way_back(cabled, tab):
    place, cable = cabled
    place.send("/Control/Seek", 0.45)
    place.send("/Control/Play")
    page = writer(tab, cable.link, part=1)
    start = page.ask(START)
    cable.unplug()
    page.says("Reconnecting", "#health")
    x = line_x(page)
    eventually(lambda: 0 < line_x(page) < x - 5)
    assert page.ask(START) == pytest.approx(start, abs=0.02)
    page.touch(line((700, 300), (800, 300)))
    assert (bool(eventually(lambda: red(page))), place.marks) == (True, [])
    place.send("/Control/Pause", 0.25)
    cable.is_plugged = True
    page.until("session.moment().position === 100")
    assert len(eventually(lambda: place.marks)) == 1


def test_a_page_whose_clock_stood_still_is_in_the_right_place_even_without_a_server(cabled, tab):
    place, cable = cabled
    place.send("/Control/Play")
    page = tab()
    page.page.add_init_script(SLEEP)
    page.open(cable.link, part=1).ready()
    cable.unplug()

    def is_right():
        before, shown = place.moment.position, page.ask("session.moment().position")
        return before - 0.03 < shown < place.moment.position + 0.03

    page.ask("sleep(1500)")
    assert is_right()
    cable.is_plugged = True
    page.ready()
    assert is_right()


@pytest.mark.parametrize("fault", ["SIGKILL", "SIGSTOP"])
def test_after_a_failover_it_follows_the_new_primary_with_its_role_and_ink(
    processes, tab, duet, fault
):
    server = processes.serve(duet)
    stand = processes.play("--connect", server.address)
    server.says("is the secondary")
    page = writer(tab, server.link("conductor").replace("console", ""), "part", part=1)
    page.touch(line((900, 300), (1000, 300)))
    with UdpPatch(server.port) as patch:
        patch.send("/Control/Play")
        stand.shows("playing")
        page.until("session.moment().position > 0.5")
        starts = [page.ask(START)]
        server.send_signal(getattr(signal, fault))
        successor = urlsplit(stand.link("viewer")).netloc
        eventually(
            lambda: starts.append(page.ask(START)) or page.ask("session.link.host") == successor
        )
        patch.hears("/External/NewServer")
    time.sleep(0.5)
    assert np.ptp([*starts, page.ask(START)]) < 0.03
    page.page.keyboard.press("Space")
    paused = stand.shows("paused")["position"]
    page.until(f"Math.abs(session.moment().position - {paused}) < 1e-4")
    assert red(tab(stand.link("viewer"), part=1))
    if fault == "SIGKILL":
        page.page.tap("#ink-done")
        page.page.wait_for_url(f"http://{successor}/*")
        page.page.reload()
        assert page.ready().ask("[session.link.role, screen.showing.part]") == ["conductor", 1]
