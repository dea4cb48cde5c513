"""Joins a session only to watch it, as the commands round a performance do."""

import logging
from collections.abc import Iterator
from contextlib import contextmanager, suppress
from pathlib import Path
from typing import TYPE_CHECKING

from scoresync.cli import key_options
from scoresync.cli.remote import wait_for
from scoresync.cli.reporting import reporting
from scoresync.protocol.endpoints import parse_endpoint

if TYPE_CHECKING:
    from scoresync.net.node_thread import NodeThread
    from scoresync.session.config import Tap


@contextmanager
def watching(
    server: str,
    name: str,
    key: str | None,
    key_file: Path | None,
    data: Path | None,
    tap: "Tap | None" = None,
) -> Iterator["NodeThread"]:
    """Until Ctrl+C, and through any takeover."""
    from scoresync.cli.launch import Launch, running

    proof = key_options.key_of(key, key_file)
    launch = Launch(
        name=name, data=data, connect=parse_endpoint(server), listens=False, key=proof, tap=tap
    )
    with suppress(KeyboardInterrupt), reporting(logging.WARNING), running(launch) as node:
        wait_for(node, lambda session_view: bool(session_view.states[-1].session))
        yield node
