"""A run of the scoreplayer-external package against scoresync, printing what it is told."""

import queue
import time

from tests.live.official import official_external

events = queue.Queue()


def handler(name):
    def handle(*values):
        print(name, *values)
        events.put(name)

    return handle


def expect(name):
    while events.get(timeout=15) != name:
        pass


external = official_external()
try:
    for _ in range(20):
        time.sleep(0.5)
        if servers := external.findServers():
            break
    print("servers", servers)
    for attribute, name in (("play", "playing"), ("pause", "paused"), ("tick", "tick")):
        setattr(external, f"{attribute}Handler", handler(name))
    external.resetHandler, external.loadHandler = handler("reset"), handler("loaded")
    external.connectToAddress("127.0.0.1", 3514, handler("connected"))
    expect("connected")
    external.getStatus(handler("status"))
    expect("status")
    external.getClientList(handler("clients"))
    expect("clients")
    external.loadScore("Study", "Anon", "ScrollScore")
    expect("loaded")
    external.play()
    expect("tick")
    external.pause(0.25)
    expect("paused")
    external.reset()
    expect("reset")
    external.play()
    expect("tick")
    print("ready for the takeover")
    for _ in range(3):
        expect("tick")
    external.getClientList(handler("clients"))
    expect("clients")
finally:
    external.shutdown()
