"""A real node and gateway inside the test's process, and a page's socket without a page."""

import json
import threading
from contextlib import ExitStack, suppress
from urllib.parse import urlsplit

from websockets.exceptions import ConnectionClosed
from websockets.sync.client import connect

from scoresync.cli.launch import Launch, running
from scoresync.ink.marks import score_key
from scoresync.protocol.endpoints import Endpoint
from scoresync.web.links import link
from tests.support.offline_score import command
from tests.support.pixels import picture
from tests.support.processes import eventually


class WebNode(ExitStack):
    def __init__(self, data, *paths, follows=None, **options):
        super().__init__()
        launch = Launch(
            paths=paths,
            data=data,
            host="127.0.0.1",
            port=0,
            itl_port=0,
            web=True,
            connect=follows and Endpoint("127.0.0.1", follows.node.config.port),
            is_server=not follows,
            **{"web_port": 0, **options},
        )
        self.node = self.enter_context(running(launch))
        self.send = self.node.send
        eventually(lambda: self.state.listing and self.renderer)

    def link(self, role="player"):
        return link(self.node.config, role)

    @property
    def state(self):
        return self.node.session_view.states[-1]

    @property
    def renderer(self):
        return self.node.packages.renderer(self.state.listing)

    @property
    def moment(self):
        return self.node.session_view.at(self.node.clock())

    @property
    def marks(self):
        return [mark for mark in self.node.ink.marks(self.state) if mark.tool != "erased"]

    @property
    def score_key(self):
        return score_key(self.state.listing.identity)

    def draw(self, *lines):
        for each in lines:
            self.send(*command(each))

    def pause_at(self, location):
        self.send("/Control/Play")
        eventually(lambda: self.moment.motion == "playing")
        self.send("/Control/Pause", float(location))
        eventually(lambda: self.moment.motion == "paused")

    def picture(self, size, part=0, **view):
        """As the pygame painter shows it."""
        moment = self.moment
        return picture(
            self.renderer, moment.instant, size, part, conditions=moment.conditions, **view
        )


def socket_address(web_link):
    parts = urlsplit(web_link)
    return f"ws://{parts.netloc}/socket?{parts.query}"


class Caller:
    """It says whatever a test likes, where a page would know better."""

    def __init__(self, web_link, name="Caller", part="", size=(1024, 768), **options):
        opening = connect(socket_address(web_link), proxy=None, max_size=None, **options)
        self.socket = opening.__enter__()  # it is closed when the gateway is
        self.heard, self.is_open = [], True
        threading.Thread(target=self._listen, daemon=True).start()
        self.send("show", name=name, part=part, width=size[0], height=size[1])

    def send(self, kind, **fields):
        self.socket.send(json.dumps({"type": kind, **fields}))

    def all(self, kind):
        return [news for news in self.heard if news["type"] == kind]

    def hears(self, kind, count=1):
        return eventually(lambda: self.all(kind)[count - 1 :])[0]

    def refusal(self, kind, **fields):
        before = len(self.all("refusal"))
        self.send(kind, **fields)
        return self.hears("refusal", before + 1)["text"]

    def _listen(self):
        with suppress(ConnectionClosed):
            for data in self.socket:
                self.heard.append(json.loads(data))
        self.is_open = False


def marks_listed(console):
    lists = [news["score"]["landmarks"] for news in console.all("programme") if news["score"]]
    return [(round(at, 2), name) for at, name, *_ in lists[-1]] if lists else []
