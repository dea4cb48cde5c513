"""A patch and an iPad for the virtual network, behaving as the protocol's description says."""

from collections import defaultdict

from scoresync.protocol.endpoints import Endpoint
from scoresync.protocol.service_names import Sighting
from tests.support import wire
from tests.support.offline_score import command
from tests.support.virtual import PORT, Machine

STUDY = ("Study", "Anon", "ScrollScore", "0")


class Patch(Machine, wire.Ear):
    REPLY_PORT = 9000

    def __init__(self, world, server, version=16, register=True, follows=True, **options):
        super().__init__(world, **options)
        self.heard, self.server = [], server.endpoint
        self.version, self.follows = version, follows
        if register:
            self.register()
            world.run(0.05)

    def register(self):
        self.send("/Server/RegisterExternal", wire.version(self.version), self.REPLY_PORT)

    def send(self, address, *args, tags=None):
        self.send_raw(wire.packet(address, *args, tags=tags))

    def draw(self, *commands):
        for text in commands:
            self.send(*command(text))
        self.world.run(0.05)

    def send_raw(self, data):
        self.send_datagram(self.server, data)

    def ask(self, address, *args, answer, tags=None):
        self.heard.clear()
        self.send(address, *args, tags=tags)
        self.world.run_until(lambda: self.all(answer), limit=6)
        return self.last(answer)

    def status(self):
        return self.ask("/Master/GetStatus", answer="/Status")

    def datagram(self, host, data, now):
        heard = wire.read(data, self.world.now)
        self.heard.append(heard)
        if heard.address == "/External/NewServer" and self.follows:
            self.server = Endpoint(*heard.args)
            self.register()


class Stream(Machine, wire.Ear):
    def __init__(self, world, **options):
        super().__init__(world, **options)
        self.heard, self._buffers = [], defaultdict(bytes)

    def say(self, link, address, *args):
        self.write(link, wire.framed(wire.packet(address, *args)))

    def received(self, link, data, now):
        packets, self._buffers[link] = wire.split_frames(self._buffers[link] + data)
        for data in packets:
            heard = wire.read(data, self.world.now)
            self.heard.append(heard)
            self.react(link, heard)


class Ipad(Stream):
    """As a device. `answers` lists the requests that it does not ignore."""

    def __init__(self, world, server, name="iPad", version=16, scores=(STUDY,), **options):
        self.answers = options.pop("answers", ("/Server/ProtocolVersion", "/Ping", "/Score/Load"))
        super().__init__(world, **options)
        self.name, self.version, self.scores = name, version, scores
        self.link, self.standby, self.is_open = self.dial(server.endpoint), None, True
        world.run(1.0)

    def send(self, address, *args):
        self.say(self.link, address, *args)

    def register(self, link):
        self.say(link, "/Server/RegisterDevice", wire.version(self.version), self.name, "2.1.13")

    def connected(self, link, peer, local_host, now):
        if link == self.standby:
            self.register(link)

    def closed(self, link, reason, now):
        if link == self.link:
            self.link, self.standby, self.is_open = self.standby, None, self.standby is not None

    def react(self, link, heard):
        if link != self.link:
            return
        if heard.address == "/Server/ConnectionOK":
            self.send("/Master/GetStatus")
            self.send("/Server/RegisterScores", *(f for score in self.scores for f in score))
        elif heard.address == "/Server/SecondaryServer" and heard.args[0] != self.host:
            self.standby = self.dial(Endpoint(*heard.args))
        elif heard.address not in self.answers:
            return
        elif heard.address == "/Server/ProtocolVersion":
            self.register(link)
        elif heard.address == "/Ping":
            self.send("/Pong", *heard.args, 0, 0)
        elif heard.address == "/Score/Load":
            self.send("/Server/LoadOK")
        elif heard.address == "/Server/MakeSecondary":
            self.send("/Server/SecondaryPort", PORT)


class IpadServer(Stream):
    """As the primary, or with `leading=False` as a secondary. Its 1 Hz timer is its only clock."""

    def __init__(self, world, version=16, identity=STUDY, duration=100, leading=True, **options):
        super().__init__(world, **options)
        self.version, self.identity, self.duration = version, identity, duration
        self.leading, self.links = leading, []
        self.state, self.second, self._started, self._run = 0, 0, None, 0

    @property
    def position(self):
        return self.second + (self.local_time - self._started if self.state == 1 else 0)

    def advertise(self):
        self.advert = Sighting(f"{self.identity[0]}.iPad", (self.endpoint,), None)
        self.world.announce()

    def accepted(self, link, peer, local_host, now):
        if self.leading:
            self.say(link, "/Server/ProtocolVersion", wire.version(self.version))

    def closed(self, link, reason, now):
        self.links = [other for other in self.links if other != link]

    def broadcast(self, address, *args):
        for link in self.links:
            self.say(link, address, *args)
        if address == "/Control/Play" and self.state != 1:
            self.state, self._run = 1, self._run + 1
            self._count(self._run)
        elif address == "/Control/Reset":
            self.state, self.second = 0, 0
        elif address in ("/Control/Pause", "/Control/Seek"):
            self.second = round(args[0] * self.duration)
            self.state = 2 if address == "/Control/Pause" else self.state

    def _count(self, run):
        self._started = self.local_time
        self.world.at(self.world.now + 1 / (1 + self.drift), lambda: self.handle("tick", run))

    def tick(self, run, now):
        if run == self._run and self.state == 1:
            self.second += 1
            if self.leading:
                self.broadcast("/Tick", self.second / self.duration)
            self._count(run)

    def react(self, link, heard):
        if heard.address == "/Server/RegisterDevice":
            if heard.args[0] != wire.version(self.version):
                self.close(link)
                return
            self.links.append(link)
            self.say(link, "/Server/ConnectionOK")
        elif not self.leading:
            return
        elif heard.address == "/Master/GetStatus":
            place = (self.second / self.duration, float(self.duration))
            name, _, score_type, _ = self.identity
            head = self.identity if self.version > 13 else (name, score_type, "Reserved")
            self.broadcast("/Status", *head, self.state, *place)
        elif heard.address == "/Server/GetClientList":
            self.say(link, "/Server/ClientList", "iPad (Server)", "2.1.13")
        elif not heard.address.startswith(("/Server", "/Pong")):
            self.broadcast(heard.address, *heard.args)
