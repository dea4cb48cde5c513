"""`doctor`: tries each step of joining a session, and says what is wrong."""

import logging
import socket
import time
from collections.abc import Iterator
from contextlib import suppress
from typing import TYPE_CHECKING, Literal

from typer import Exit

from scoresync.cli import key_options, options
from scoresync.cli.remote import Server, wait_for
from scoresync.cli.reporting import reporting
from scoresync.errors import ScoresyncError
from scoresync.net.external import External
from scoresync.net.sockets import endpoint_of, look_up, reason_of
from scoresync.protocol import decibel, refusals
from scoresync.protocol.endpoints import Endpoint, is_loopback, is_nearby, parse_endpoint

if TYPE_CHECKING:
    from scoresync.cli.launch import Launch
    from scoresync.protocol.sync import Device

Finding = tuple[Literal["ok", "note", "PROBLEM"], str]

_CONNECT_SECONDS, _MEASURING_SECONDS, _BROWSING_SECONDS = 6.0, 3.2, 2.0
_SLOW_LAN, _TOO_SLOW = 0.03, 0.5
_ROUGH_CLOCK, _BAD_CLOCK = 0.005, 0.02


def doctor(
    server: Server = "localhost",
    no_discovery: options.NoDiscovery = False,
    data: options.Data = None,
    key: key_options.KeyText = None,
    key_file: key_options.KeyFile = None,
) -> None:
    """Say what keeps this machine from joining a session, or from keeping time with it."""
    from scoresync.cli.launch import Launch

    endpoint, proof, is_sound = parse_endpoint(server), key_options.key_of(key, key_file), True
    name = f"doctor-{time.time_ns() % 10**6}"
    launch = Launch(
        name=name, data=data, connect=endpoint, listens=False, needs_score=False, key=proof
    )
    with reporting(logging.CRITICAL):
        for grade, text in _examined(launch, endpoint, browses=not no_discovery):
            print(f"{grade:8}{text}")
            is_sound &= grade != "PROBLEM"
    if not is_sound:
        raise Exit(1)


def _examined(launch: "Launch", endpoint: Endpoint, *, browses: bool) -> Iterator[Finding]:
    from scoresync.cli.launch import running

    try:
        host = endpoint_of(look_up(endpoint)[1]).host
        socket.create_connection(endpoint, _CONNECT_SECONDS).close()
    except (OSError, UnicodeError) as error:
        yield "PROBLEM", _unreached(endpoint, error)
        return
    yield "ok", f"Port {endpoint.port} of {endpoint.host} is open."
    with running(launch) as node:
        try:
            wait_for(node, lambda session_view: session_view.connection.health != "searching")
        except ScoresyncError:
            yield "PROBLEM", _not_joined(node.session_view.connection.detail)
            return
        node.watch_devices(True)
        time.sleep(_MEASURING_SECONDS)
        session_view = node.session_view
    own = next((device for device in session_view.devices if device.name == launch.name), None)
    leader = next((device for device in session_view.devices if device.role == "primary"), None)
    if own is None or leader is None or not decibel.is_scoresync(leader.player):
        is_lost = session_view.connection.health == "lost"
        yield (
            ("PROBLEM", "The connection broke off.")
            if is_lost
            else (
                "note",
                "An iPad leads, so stands need the score's file, and keep time only by its ticks.",
            )
        )
        return
    yield "ok", "The key is right." if launch.key else "It needs no key."
    is_same = leader.player == decibel.PLAYER_VERSION
    yield (
        "ok" if is_same else "note",
        f"{leader.name} leads, with {leader.player}"
        + ("." if is_same else f"; this is {decibel.PLAYER_VERSION}."),
    )
    yield from _timing(own, is_nearby(host))
    roles = [device.role for device in session_view.devices if device is not own]
    if "device" in roles and "secondary" not in roles:
        yield (
            "note",
            "There is no secondary. At another site, start one player with --port and "
            "forward that port to it.",
        )
    if is_nearby(host) and not launch.key:
        yield _patches(endpoint)
    if browses and is_nearby(host) and not is_loopback(host):
        yield _multicast(host)


def _unreached(endpoint: Endpoint, error: Exception) -> str:
    if isinstance(error, socket.gaierror | UnicodeError):
        return f"There is no host called {endpoint.host}. Check the spelling, or use its address."
    if isinstance(error, ConnectionRefusedError):
        return (
            f"Port {endpoint.port} of {endpoint.host} is closed. Is `scoresync serve` running, "
            "and did it print another port?"
        )
    cause = "it does not answer" if isinstance(error, TimeoutError) else reason_of(error)
    return (
        f"{endpoint} cannot be reached: {cause}. The machine is off, a firewall drops TCP port "
        f"{endpoint.port}, or its router does not forward that."
    )


def _not_joined(reason: str) -> str:
    if reason in refusals.OF_KEYS or reason == refusals.TURNED_AWAY:
        return f"{reason.capitalize()}."
    if "version" in reason.lower():
        return f"The versions do not fit: {reason}. Install the same scoresync on both."
    if "closed" in reason or "reset" in reason:
        return (
            "It hung up at once. From outside its own network, a session needs --key on both "
            "sides; or it is full."
        )
    return f"Something listens there, but not a session: {reason or 'it does not answer as one'}."


def _timing(own: "Device", is_near: bool) -> Iterator[Finding]:
    delay, error = own.delay or 0.0, own.clock_error or 0.0
    said = f"The delay is {1000 * delay:.1f} ms each way"
    if delay > _TOO_SLOW:
        yield "PROBLEM", f"{said}. Commands will come late, so this screen will jump into place."
    elif is_near and delay > _SLOW_LAN:
        yield (
            "note",
            f"{said}, which is slow for one site. Try a cable, or turn Wi-Fi's power saving off.",
        )
    else:
        yield "ok", f"{said}."
    said = f"After three seconds the clock is good to about {max(1000 * error, 0.1):.1f} ms"
    if error > _BAD_CLOCK:
        yield "PROBLEM", f"{said}: the delay varies too much. Stop other traffic on this link."
    else:
        yield (
            ("note", f"{said}. Join a minute early, and it will improve.")
            if error > _ROUGH_CLOCK
            else ("ok", f"{said}.")
        )


def _patches(endpoint: Endpoint) -> Finding:
    with suppress(ScoresyncError), External(endpoint):
        return "ok", "Patches get through, by UDP."
    return (
        "note",
        f"UDP to port {endpoint.port} gets no answer, so patches here cannot reach it. Stands can.",
    )


def _multicast(host: str) -> Finding:
    from scoresync.net.discovery import browse

    with suppress(ScoresyncError):
        if any(
            each.host == host for found in browse(_BROWSING_SECONDS) for each in found.endpoints
        ):
            return "ok", "Multicast works, so stands find the session by themselves."
    return (
        "note",
        f"Multicast is blocked, or that device does not advertise. Stands need --connect {host}.",
    )
