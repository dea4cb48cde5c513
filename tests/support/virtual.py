"""A network in virtual time: machines with their own clocks, on links that lag and break."""

import hashlib
import heapq
import itertools
import random
import zipfile
from dataclasses import dataclass
from functools import cache, partial
from io import BytesIO

from msgspec.structs import replace

from scoresync.errors import ScoresyncError
from scoresync.protocol.endpoints import Endpoint
from scoresync.protocol.osc import message
from scoresync.protocol.service_names import Sighting, instance_name
from scoresync.protocol.sync import Listing
from scoresync.session.config import NodeConfig
from scoresync.session.node import Node
from scoresync.stores.journal_store import JournalStore
from scoresync.stores.journal_worker import JournalWorker
from tests.support import scores

WALL_AT_ZERO = 1_800_000_000.0
PORT = 3514


def piece(name="Study", **fields):
    """The bytes of a package."""
    return scores.zipped(scores.content(name=name, **fields))


@cache
def opened(package):
    archive = zipfile.ZipFile(BytesIO(package))
    return scores.open_content({n: archive.read(n) for n in archive.namelist()}).renderers[0]


def listing_of(package):
    renderer, digest = opened(package), hashlib.sha256(package).hexdigest()
    return Listing(renderer.score.identity, renderer.duration, digest, len(package))


class MemoryPackages:
    def __init__(self, packages, changed):
        self.packages = {listing_of(package).digest: package for package in packages}
        self._arriving, self._changed = {}, changed

    def status(self, listing):
        return "ready" if listing.digest in self.packages else "absent"

    def renderer(self, listing):
        return opened(self.packages[listing.digest]) if listing.digest in self.packages else None

    def read(self, digest, offset, size):
        return self.packages.get(digest, b"")[offset : offset + size]

    def write(self, listing, offset, data):
        whole = self._arriving[listing.digest] = self._arriving.get(listing.digest, b"") + data
        assert len(whole) == offset + len(data)
        if len(whole) == listing.size:
            if hashlib.sha256(self._arriving.pop(listing.digest)).hexdigest() == listing.digest:
                self.packages[listing.digest] = whole
            self._changed()


class SlowJournalDisk:
    """A real journal file, if there is a folder for it, with tasks that take a while."""

    def __init__(self, machine, folder):
        self._machine, self._free_at = machine, 0.0
        disk = JournalWorker(folder and JournalStore(folder), None)
        self.load, self.save, self.refuse = disk.load, disk.save, disk.refuse

    def run(self, task, done):
        def work():
            if self._machine.alive:
                try:
                    result = task()
                except ScoresyncError as error:
                    result = error
                finish = partial(self._machine.handle, "resume", partial(done, result))
                world.at(world.now + 0.001, finish)

        world = self._machine.world
        self._free_at = max(self._free_at, world.now) + 0.002
        world.at(self._free_at, work)


@dataclass
class End:
    """One end of a TCP connection."""

    machine: "Machine"
    number: int
    other: "End | None" = None
    last_arrival: float = 0.0
    stuck: list | None = None


class World:
    def __init__(self, seed=0, delay=(0.001, 0.002), bytes_per_second=None, discovery=False):
        self.now = 0.0
        self.chance = random.Random(seed)
        self.delay, self.bytes_per_second, self.discovery = delay, bytes_per_second, discovery
        self.machines, self.loss = {}, 0.0
        self.numbers = itertools.count(1)
        self._events = []
        self._island = {}
        self._stuck_ends = []

    def at(self, when, action):
        heapq.heappush(self._events, (max(when, self.now), next(self.numbers), action))

    def run(self, seconds):
        until = self.now + seconds
        while self._events and self._events[0][0] <= until:
            self.now, _, action = heapq.heappop(self._events)
            action()
        self.now = until

    def run_until(self, condition, limit=10.0, step=0.005):
        """The seconds that it took."""
        start = self.now
        while not condition():
            assert self.now < start + limit, f"not within {limit} s"
            self.run(step)
        return self.now - start

    def new_host(self):
        return f"10.0.{len(self.machines) // 200}.{len(self.machines) % 200 + 1}"

    def server(self, *packages, **options):
        options.setdefault("name", "server")
        return NodeMachine(self, packages or [piece()], is_server=True, **options)

    def player(self, server=None, *packages, **options):
        return NodeMachine(self, packages, connect=server.endpoint if server else None, **options)

    def cut(self, *machines):
        """Puts these on a network of their own. TCP holds what they send until it heals."""
        island = next(self.numbers)
        for machine in machines:
            self._island[machine.host] = island

    def heal(self):
        self._island.clear()
        ends, self._stuck_ends = self._stuck_ends, []
        for end in ends:
            backlog, end.stuck = end.stuck, None
            end.last_arrival = self.now + self.chance.uniform(0, 0.4)  # the next retransmission
            for action in backlog:
                self.transmit(end, 0, action)
        self.announce()

    def reaches(self, one, other):
        return self._island.get(one) == self._island.get(other)

    def latency(self, sender, receiver):
        """A packet that is lost is sent again after a while, and then after twice as long."""
        delay = self.chance.uniform(*self.delay) + sender.extra_delay + receiver.extra_delay
        wait = 0.2 + 2 * delay
        while self.loss and self.chance.random() < self.loss:
            delay, wait = delay + wait, 2 * wait
        return delay

    def transmit(self, end, size, action):
        """In order, and never lost."""
        source, target = end.machine, end.other.machine
        if end.stuck is None and not self.reaches(source.host, target.host):
            end.stuck = []
            self._stuck_ends.append(end)
        if end.stuck is not None:
            end.stuck.append(action)
            return
        arrival = max(self.now + self.latency(source, target), end.last_arrival)
        end.last_arrival = arrival + (size / self.bytes_per_second if self.bytes_per_second else 0)
        self.at(end.last_arrival, action)

    def announce(self):
        """mDNS: everybody sees every advertisement in reach."""
        for source, target in itertools.permutations(self.machines.values(), 2):
            if self.discovery and source.advert and self.reaches(source.host, target.host):
                self.at(
                    self.now + 0.1, partial(target.handle, "sighted", source.host, source.advert)
                )


class Machine:
    """Gives its program the `Network` calls, and calls it as a Node expects to be called."""

    def __init__(self, world, host=None, offset=0.0, drift=0.0, extra_delay=0.0):
        self.world, self.host = world, host or world.new_host()
        self.offset, self.drift, self.extra_delay = offset, drift, extra_delay
        self.endpoint = Endpoint(self.host, PORT)
        self.alive, self.listening = True, True
        self.advert, self.is_behind_nat = None, False
        self.program = self
        self._ends, self._backlog = {}, None
        world.machines[self.host] = self

    @property
    def local_time(self):
        return self.offset + self.world.now * (1 + self.drift)

    def handle(self, event, *args):
        if self._backlog is not None:
            self._backlog.append((event, *args))
        elif self.alive and hasattr(self.program, event):
            getattr(self.program, event)(*args, self.local_time)
            self.after_event()

    def after_event(self):
        pass

    @property
    def running(self):
        return self.alive and self._backlog is None

    def kill(self):
        self.alive, self.advert, self._backlog = False, None, None
        for number in list(self._ends):
            self.close(number)

    def freeze(self):
        self._backlog = self._backlog or []

    def thaw(self):
        """Timers first: the worst order for a process that must not mistake its own silence."""
        backlog, self._backlog = self._backlog or [], None
        if self.alive:
            self.after_event()
        for event in backlog:
            self.handle(*event)

    def dial(self, endpoint):
        end = End(self, next(self.world.numbers))
        self._ends[end.number] = end
        self.world.at(self.world.now, partial(self._connect, end, endpoint))
        return end.number

    def _connect(self, end, endpoint):
        world, target = self.world, self.world.machines.get(endpoint.host)
        if end.number not in self._ends:
            return
        if target is None or not world.reaches(self.host, target.host) or target.is_behind_nat:
            world.at(world.now + 1.0, partial(self._connect, end, endpoint))
        elif not (target.alive and target.listening and endpoint.port == PORT):
            refuse = partial(self.handle, "closed", end.number, "connection refused")
            world.at(world.now + 2 * world.latency(self, target), refuse)
        else:
            far = end.other = End(target, next(world.numbers), end)
            target._ends[far.number] = far
            end.last_arrival = far.last_arrival = world.now + 2 * world.latency(self, target)
            here = Endpoint(self.host, 40000 + end.number % 20000)
            world.transmit(
                far, 0, partial(self.handle, "connected", end.number, endpoint, self.host)
            )
            world.transmit(
                end, 0, partial(target.handle, "accepted", far.number, here, target.host)
            )

    def write(self, number, data):
        end = self._ends.get(number)
        if end and end.other:
            deliver = partial(end.other.machine.handle, "received", end.other.number, data)
            self.world.transmit(end, len(data), deliver)

    def close(self, number):
        end = self._ends.pop(number, None)
        if end and end.other:
            far = end.other
            self.world.transmit(end, 0, partial(far.machine.handle, "closed", far.number, "closed"))

    def send_datagram(self, endpoint, data):
        world, target = self.world, self.world.machines.get(endpoint.host)
        if target and world.reaches(self.host, target.host):
            # A LAN keeps datagrams in order, so these take the least delay and no jitter.
            delay = world.delay[0] + self.extra_delay + target.extra_delay
            world.at(world.now + delay, partial(target.hear, self.host, data))

    def hear(self, host, data):
        self.handle("datagram", host, data)

    def address_towards(self, host):
        return self.host

    def wall_time(self, local_time):
        return WALL_AT_ZERO + self.world.now


class NodeMachine(Machine):
    def __init__(
        self, world, packages, name=None, is_server=False, connect=None, data=None, **options
    ):
        config = {
            key: options.pop(key)
            for key in (
                "port",
                "wanted_score",
                "link_secret",
                "admission",
                "trim",
                "starting_point",
                "tap",
            )
            if key in options
        }
        super().__init__(world, **options)
        self.name = name or f"stand-{self.host.rsplit('.')[-1]}"
        self.packages = MemoryPackages(
            packages, lambda: world.at(world.now, partial(self.handle, "packages_changed"))
        )
        self.config = NodeConfig(
            node=f"{world.chance.getrandbits(64):016x}",
            name=self.name,
            is_server=is_server,
            connect=connect,
            scores=tuple(map(listing_of, packages)),
            **{"port": PORT, **config},
        )
        self._wake = None
        self.journal_disk = SlowJournalDisk(self, data)
        self.program = Node(self.config, self, self.packages, self.journal_disk, self.local_time)
        self.after_event()
        world.announce()

    def after_event(self):
        wake = (self.program.poll(self.local_time) - self.offset) / (1 + self.drift) + 1e-9
        if self._wake is None or wake < self._wake:
            self._wake = wake
            self.world.at(wake, partial(self._alarm, wake))

    def hear(self, host, data):
        self.handle("datagrams", host, (data,))

    def _alarm(self, wake):
        if self._wake == wake:
            self._wake = None
            if self.running:
                self.after_event()

    def advertise(self, score_name):
        name = score_name and instance_name(score_name, self.name)
        advert = name and Sighting(name, (self.endpoint,), self.config.node)
        if advert != self.advert:
            self.advert = advert
            self.world.announce()

    def send(self, address, *args):
        self.handle("command", message(address, *args))

    def quit(self):
        self.program.leave(self.local_time)
        self.kill()

    @property
    def session_view(self):
        return self.program.session_view()

    @property
    def moment(self):
        return self.session_view.at(self.local_time)

    @property
    def latest(self):
        """The state at the head of its log, in a form that compares by value."""
        state = self.session_view.states[-1]
        board, ink = (
            frozenset((w.table, w.key, bytes(w.value)) for w in each.writes())
            for each in (state.board, state.ink)
        )
        return replace(state, board=board, ink=ink)

    @property
    def position(self):
        return self.moment.position

    @property
    def health(self):
        return self.session_view.connection.health

    @property
    def leads(self):
        return self.running and self.health in ("leading", "cut off")


def spread(machines):
    positions = [machine.position for machine in machines]
    return max(positions) - min(positions)


def ensemble(players=3, *packages, **options):
    """A server and its players, on clocks hours apart and drifting, settled in."""
    world = World(**options)
    chance = world.chance

    def clock():
        return {"offset": chance.uniform(0, 50_000), "drift": chance.choice((-100e-6, 100e-6))}

    server = world.server(*packages, **clock())
    stands = []
    for _ in range(players):
        stands.append(world.player(server, **clock()))
        world.run(0.1)
    world.run(3)
    return world, server, stands
