"""A node at work on a thread of its own, so that a window or a terminal can never hold it up."""

import asyncio
import dataclasses
import logging
from collections.abc import Callable
from typing import TYPE_CHECKING, Self

import msgspec

from scoresync.net.discovery import Discovery
from scoresync.net.driver import Driver, Event
from scoresync.net.loop_thread import LoopThread
from scoresync.net.sockets import Listeners
from scoresync.protocol.osc import Message, Value, message
from scoresync.protocol.service_names import Sighting
from scoresync.protocol.sync import Answer, Ask, Device, Listing
from scoresync.session.config import NodeConfig
from scoresync.session.node import Node
from scoresync.session.session_view import SessionView
from scoresync.stores.ink_replica import InkReplica
from scoresync.stores.ink_store import InkStore
from scoresync.stores.journal_store import JournalStore
from scoresync.stores.journal_worker import JournalWorker
from scoresync.stores.open_packages import OpenPackages
from scoresync.stores.watched_journal_disk import WatchedJournalDisk
from scoresync.timing.local import local_time

if TYPE_CHECKING:
    from scoresync.net.keys import Key

logger = logging.getLogger("scoresync")


class NodeThread:
    """Runs while its `with` block does. Every method may be called from any thread."""

    def __init__(
        self,
        config: NodeConfig,
        listeners: Listeners | None,
        packages: OpenPackages,
        ink_store: InkStore | None = None,
        journal_store: JournalStore | None = None,
        *,
        discovery: bool = False,
        key: "Key | None" = None,
        clock: Callable[[], float] = local_time,
    ) -> None:
        self.data_folder = packages.data_folder
        self.config, self.packages, self.clock = config, packages, clock
        self._listeners, self._discovers, self._key = listeners, discovery, key
        self._thread = LoopThread[Driver]("scoresync-network", self._serve)
        self._started = self._thread.started
        self._device_watchers: frozenset[str] = frozenset()
        self._journal_worker = JournalWorker(
            journal_store, lambda done: self._post(lambda node, now: node.resume(done, now))
        )
        self._journal_disk = WatchedJournalDisk(self._journal_worker, self.data_folder, self._stir)
        self.ink = InkReplica(
            ink_store,
            lambda: self.session_view.states[-1],
            self._command,
            lambda: self.session_view.ink,
            lambda text: self._post(lambda node, now: node.tell_user(text, now)),
            self._stir,
        )
        self.watchers = [lambda: self.ink.notice(self.session_view.states[-1])]
        """Called on the network's thread with each new view, so they must be quick."""

    def __enter__(self) -> Self:
        self._thread.start()
        self.ink.start()
        return self

    def __exit__(self, *exception: object) -> None:
        self.ink.close()
        self._thread.stop()
        self._journal_worker.close()
        self.packages.close()

    @property
    def session_view(self) -> SessionView:
        return self._driver.session_view

    @property
    def disk_trouble(self) -> str:
        """What is not being saved, and why; empty when all is well. Watchers hear of a change."""
        troubles = {"Ink": self.ink.trouble, "Editing": self._journal_disk.trouble}
        if not (failing := [what for what, trouble in troubles.items() if trouble]):
            return ""
        what = "Ink and edits are" if failing[1:] else "Ink is" if self.ink.trouble else "Edits are"
        cause = troubles[failing[0]].rpartition(": ")[2]
        return (
            f"{what} not being saved on {self.config.name}: {cause}. "
            "Leave scoresync running there until its disk is mended."
        )

    def send(self, address: str, *args: Value) -> None:
        self._command(message(address, *args))

    def ask(self, ask: Ask, done: Callable[[Answer], None]) -> None:
        """An edit, which is kept until the session answers. `done` must be quick."""
        self._post(lambda node, now: node.ask(ask, done, now))

    def show_part(self, name: str) -> None:
        self._post(lambda node, now: node.show_part(name, now))

    def watch_devices(self, watching: bool, who: str = "") -> None:
        def watch(node: Node, now: float) -> None:
            watchers = self._device_watchers
            self._device_watchers = watchers | {who} if watching else watchers - {who}
            node.watch_devices(bool(self._device_watchers), now)

        self._post(watch)

    def list_browsers(self, browsers: tuple[Device, ...]) -> None:
        self._post(lambda node, now: node.list_browsers(browsers, now))

    def add_scores(self, listings: list[Listing]) -> None:
        """To the set list. This node must hold them."""
        self.send("/Server/AddScores", msgspec.json.encode(listings))

    def _command(self, command: Message) -> None:
        self._post(lambda node, now: node.command(command, now))

    def _stir(self) -> None:
        """Any event ends with a call of the watchers."""
        self._post(lambda node, now: None)

    def _post(self, event: Event) -> None:
        self._thread.post(lambda: self._started.result().deliver(event))

    async def _serve(self) -> None:
        config = dataclasses.replace(self.config, vet_ink=self.ink.vet)
        driver = self._driver = Driver(
            config, self._listeners, self.packages, self._journal_disk, self.clock, self._key
        )
        self.packages.on_change = lambda: self._post(Node.packages_changed)
        driver.watchers = self.watchers
        self._started.set_result(driver)
        await driver.start()
        discovery = self._discovery(driver) if self._discovers else None
        advertising = discovery and asyncio.create_task(
            discovery.keep_advertising(
                self.config, lambda: driver.advertised, driver.advert_changed
            )
        )
        await self._thread.stopping.wait()
        driver.stop()
        if discovery and advertising:
            advertising.cancel()
            await discovery.close()

    def _discovery(self, driver: Driver) -> Discovery | None:
        def sighted(name: str, sighting: Sighting | None) -> None:
            driver.deliver(lambda node, now: node.sighted(name, sighting, now))

        try:
            return Discovery(self.config.host, sighted)
        except (OSError, RuntimeError) as error:
            logger.warning("Discovery is not available, so devices need --connect: %s", error)
            return None
