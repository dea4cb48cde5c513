"""The scoreplayer-external client, whose registration takes as long as it would over Wi-Fi.

It gets ready for the answer only after asking, and on a busy machine the answer can come first.
"""

import threading

from pythonosc.udp_client import SimpleUDPClient
from scoreplayer_external import scorePlayerExternal


def _send(client, address, value, at_once=SimpleUDPClient.send_message):
    if address == "/Server/RegisterExternal":
        threading.Timer(0.2, at_once, (client, address, value)).start()
    else:
        at_once(client, address, value)


def official_external():
    SimpleUDPClient.send_message = _send
    return scorePlayerExternal()
