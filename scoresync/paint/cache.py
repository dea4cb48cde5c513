"""A cache of bounded size that two threads may fill."""

import threading
from collections import OrderedDict
from collections.abc import Callable, Hashable
from typing import Generic, TypeVar

_V = TypeVar("_V")


class Cache(Generic[_V]):
    """Drops the least recently used beyond `budget`, but never the last `keep` values."""

    def __init__(self, budget: int, cost: Callable[[_V], int], keep: int = 1) -> None:
        self.budget = budget
        self._cost, self._keep = cost, keep
        self._values: OrderedDict[Hashable, _V] = OrderedDict()
        self._making: dict[Hashable, threading.Lock] = {}
        self._lock = threading.Lock()
        self._total = 0

    def find(self, key: Hashable) -> _V | None:
        with self._lock:
            if key in self._values:
                self._values.move_to_end(key)
            return self._values.get(key)

    def get(self, key: Hashable, make: Callable[[], _V]) -> _V:
        """A thread that wants what another is making waits for it."""
        if (value := self.find(key)) is not None:
            return value
        with self._lock:
            making = self._making.setdefault(key, threading.Lock())
        try:
            with making:
                if (value := self.find(key)) is None:
                    self._put(key, value := make())
                return value
        finally:
            self._making.pop(key, None)

    def _put(self, key: Hashable, value: _V) -> None:
        with self._lock:
            if key not in self._values:
                self._values[key] = value
                self._total += self._cost(value)
            while self._total > self.budget and len(self._values) > self._keep:
                self._total -= self._cost(self._values.popitem(last=False)[1])
