"""From a command's options to a running node."""

import gc
import secrets
import socket
import sys
import tempfile
from collections.abc import Callable, Iterator
from contextlib import ExitStack, contextmanager
from dataclasses import dataclass, field
from ipaddress import IPv4Network, IPv6Network
from pathlib import Path
from typing import TYPE_CHECKING

import platformdirs

from scoresync.cli.opening import SetListMaker, warn
from scoresync.errors import ScoresyncError
from scoresync.formats.sources import (
    Description,
    blank_augmented,
    blank_canvas,
    blank_staves,
    is_bare,
)
from scoresync.library.library import Library
from scoresync.library.session_library import SessionLibrary
from scoresync.net.node_thread import NodeThread
from scoresync.net.sockets import (
    Listeners,
    endpoint_of,
    listen,
    listen_for_browsers,
    listen_for_itl,
    look_up,
    reason_of,
)
from scoresync.protocol.admission import Admission
from scoresync.protocol.arguments import label
from scoresync.protocol.endpoints import DEFAULT_PORT, Endpoint
from scoresync.protocol.itl import ITL_PORT, SCORE_TYPE
from scoresync.protocol.sync import Listing
from scoresync.renderer.loading import open_opus
from scoresync.session.config import NodeConfig, StartingPoint, Tap
from scoresync.stores.ink_store import InkStore
from scoresync.stores.journal_store import JournalStore
from scoresync.stores.link_secret import link_secret
from scoresync.stores.open_packages import OpenPackages
from scoresync.stores.package_store import PackageStore
from scoresync.web.links import DEFAULT_WEB_PORT

if TYPE_CHECKING:
    from scoresync.net.keys import Key
    from scoresync.web.https import Https


@dataclass(frozen=True)
class Launch:
    paths: tuple[Path, ...] = ()
    set_list: str | None = None
    """The name of one in the library, which comes before `paths`."""
    lists_pieces: bool = True
    """Whether `paths` stay in the library's list."""
    score: str | None = None
    description: Description = field(default_factory=Description)
    canvas_parts: int = 0
    """If not 0, a blank canvas with that many parts comes first in the set list."""
    staves: int = 0
    """The same for blank staves."""
    augmented: bool = False
    itl_port: int | None = None
    send_to: tuple[str, ...] = ()
    key: "Key | None" = None
    allowed: tuple[IPv4Network | IPv6Network, ...] = ()
    certificate: Path | None = None
    certificate_key: Path | None = None
    trim: float = 0.0
    starting_point: Callable[[Path, tuple[Listing, ...]], StartingPoint | None] | None = None
    """Given the data folder and the set list."""
    is_replay: bool = False
    tap: Tap | None = None
    name: str | None = None
    data: Path | None = None
    host: str = ""
    port: int | None = None
    connect: Endpoint | None = None
    web: bool = False
    web_port: int | None = None
    discovery: bool = False
    is_server: bool = False
    listens: bool = True
    needs_score: bool = True


@contextmanager
def running(launch: Launch) -> Iterator[NodeThread]:
    with ExitStack() as cleanup:
        store = _store(launch.data, cleanup)
        packages = OpenPackages(store)
        https = _https(launch)
        library = opened_library(store) if launch.listens and not launch.is_replay else None
        maker = SetListMaker(packages, library, lists=launch.lists_pieces)
        _add_scores(launch, maker)
        scores = maker.set_list(launch.score, allows_twins=launch.is_replay)
        listeners = _listen(launch) if launch.listens else None
        if (
            listeners
            and scores
            and scores[0].identity.type == SCORE_TYPE
            and not (launch.connect or launch.is_replay)
        ):
            port = ITL_PORT if launch.itl_port is None else launch.itl_port
            itl = listen_for_itl(launch.host, port, insist=launch.itl_port is not None)
            listeners = listeners._replace(itl=itl)
        web = cleanup.enter_context(_listen_for_browsers(launch)) if launch.web else None
        if web:
            from scoresync.web.gateway import Gateway  # `status` and `snapshot` can do without

            # The network's thread must get its turn soon after a packet arrives, to time it well.
            sys.setswitchinterval(0.001)
        # A full garbage collection over all that has been imported stops every thread for frames.
        gc.freeze()
        config = NodeConfig(
            node=secrets.token_hex(8),
            name=label(launch.name or "") or machine_name(),
            port=listeners.port if listeners else 0,
            host=listeners.host if listeners else "",
            is_server=launch.is_server,
            connect=launch.connect,
            scores=scores,
            wanted_score=launch.score,
            needs_score=launch.needs_score,
            web_port=web.getsockname()[1] if web else 0,
            link_secret=_link_secret(store, launch.key) if listeners else "",
            https_name=https.name if https else None,
            admission=Admission(launch.key is not None, launch.allowed),
            trim=launch.trim,
            starting_point=launch.starting_point(store.data_folder, scores)
            if launch.starting_point
            else None,
            tap=launch.tap,
            score_port=listeners.itl.getsockname()[1]
            if listeners and listeners.itl
            else launch.itl_port,
            send_to={host.lower(): _address_of(host) for host in launch.send_to},
            folders=maker.folders,
        )
        ink = InkStore(store.data_folder) if listeners else None
        journals = JournalStore(store.data_folder) if listeners else None
        node = NodeThread(
            config, listeners, packages, ink, journals, discovery=launch.discovery, key=launch.key
        )
        keeps = launch.is_server and launch.lists_pieces
        pieces = SessionLibrary(library, node, keeps_set_list=keeps) if library else None
        cleanup.enter_context(node)
        if pieces:
            cleanup.callback(pieces.close)
            node.watchers.append(pieces.notice)
            pieces.notice()
        if web:
            cleanup.enter_context(Gateway(node, web, https.context if https else None, pieces))
        is_described = launch.canvas_parts or not launch.paths or is_bare(launch.paths[0])
        is_resumed = config.starting_point and config.starting_point.state
        if (duration := launch.description.duration) and not (
            launch.connect or is_described or is_resumed
        ):
            node.send("/Control/SetDuration", duration)
        yield node


def machine_name() -> str:
    return label(socket.gethostname().partition(".")[0]) or "scoresync"


def _link_secret(store: PackageStore, key: "Key | None") -> str:
    """Under a key it is another, so that no link from an open session gets in."""
    own = link_secret(store.data_folder)
    return key.derived(f"links {own}").hex()[:32] if key else own


def _https(launch: Launch) -> "Https | None":
    if launch.certificate is None:
        if launch.certificate_key:
            raise ScoresyncError("--cert-key needs --cert; a session's key is --key")
        return None
    from scoresync.web.https import https_of

    return https_of(launch.certificate, launch.certificate_key)


def _address_of(host: str) -> str:
    try:
        return endpoint_of(look_up(Endpoint(host, 0))[1]).host
    except (OSError, UnicodeError) as error:
        raise ScoresyncError(f"--send-to {label(host)}: {reason_of(error)}") from None


def _listen(launch: Launch) -> Listeners:
    if launch.port is not None:
        return listen(launch.host, launch.port, insist=True)
    # A device that connects leaves the usual port to the server, which may be on this machine.
    return listen(launch.host, 0 if launch.connect else DEFAULT_PORT, insist=False)


def _listen_for_browsers(launch: Launch) -> socket.socket:
    usual = 0 if launch.connect else DEFAULT_WEB_PORT
    port = usual if launch.web_port is None else launch.web_port
    return listen_for_browsers(launch.host, port, insist=launch.web_port is not None)


def data_folder(chosen: Path | None) -> Path:
    return chosen or platformdirs.user_data_path("scoresync", appauthor=False)


def _store(data: Path | None, cleanup: ExitStack) -> PackageStore:
    folder = data_folder(data)
    try:
        store = PackageStore(folder)
    except OSError as error:
        problem = f"cannot keep scores in {folder}: {error.strerror}"
        if data:
            raise ScoresyncError(problem) from None
        warn(f"{problem}; using a temporary folder")
        temporary = tempfile.TemporaryDirectory(prefix="scoresync-", ignore_cleanup_errors=True)
        store = PackageStore(Path(cleanup.enter_context(temporary)))
    return store


def opened_library(store: PackageStore) -> Library:
    """What release 0.1.0 stored is taken in first, before any of it can be pruned."""
    library = Library(store)
    try:
        library.migrate()
        store.prune(library.digests_to_keep())
    except ScoresyncError as error:
        warn(error)
    return library


def _add_scores(launch: Launch, maker: SetListMaker) -> None:
    if launch.canvas_parts:
        maker.add(None, open_opus(blank_canvas(launch.description.duration, launch.canvas_parts)))
    if launch.staves:
        maker.add(None, open_opus(blank_staves(launch.staves)))
    if launch.augmented:
        maker.add(None, open_opus(blank_augmented(launch.description.duration)))
    if launch.set_list is not None:
        maker.add_saved(launch.set_list)
    maker.add_paths(launch.paths, launch.description, launch.send_to)
