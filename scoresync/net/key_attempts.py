"""Limits how fast one address may guess at a key."""

import ipaddress
import time
from collections import OrderedDict

FREE_FAILURES, SECONDS_A_FAILURE = 5, 5.0
# A site's devices share an address, and one with a stale key must not lock the others out.
_SECONDS_A_FAILURE_OF_PROVEN = 0.1
_MOST_ADDRESSES = 10_000


class KeyAttempts:
    def __init__(self) -> None:
        self._clear_at = OrderedDict[str, float]()
        self._proven = OrderedDict[str, float]()

    def may_try(self, host: str) -> bool:
        place = _place_of(host)
        owed = self._clear_at.get(place, 0.0) - time.monotonic()
        return owed <= (FREE_FAILURES - 1) * self._cost(place)

    def failed(self, host: str) -> None:
        place = _place_of(host)
        since = max(self._clear_at.get(place, 0.0), time.monotonic())
        _note(self._clear_at, place, since + self._cost(place))

    def proved(self, host: str) -> None:
        if (place := _place_of(host)) not in self._proven:
            self._clear_at.pop(place, None)
        _note(self._proven, place, 0.0)

    def _cost(self, place: str) -> float:
        return _SECONDS_A_FAILURE_OF_PROVEN if place in self._proven else SECONDS_A_FAILURE


def _note(table: OrderedDict[str, float], place: str, value: float) -> None:
    table[place] = value
    table.move_to_end(place)
    if len(table) > _MOST_ADDRESSES:
        table.popitem(last=False)


def _place_of(host: str) -> str:
    """One machine may hold a whole IPv6 network."""
    if ":" not in host:
        return host
    return str(ipaddress.ip_network(f"{host.partition('%')[0]}/64", strict=False))
