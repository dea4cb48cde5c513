"""An event loop on a thread of its own."""

import asyncio
import threading
from collections.abc import Callable, Coroutine
from concurrent.futures import Future
from contextlib import suppress
from typing import Any, Generic, TypeVar

_T = TypeVar("_T")


class LoopThread(Generic[_T]):
    """`serve` sets `started` once it is ready, and winds up when `stopping` is set."""

    def __init__(self, name: str, serve: Callable[[], Coroutine[Any, Any, None]]) -> None:
        # Windows' default loop cannot watch a socket of our own.
        self._loop, self._serve = asyncio.SelectorEventLoop(), serve
        self._thread = threading.Thread(target=self._run, name=name, daemon=True)
        self.started: Future[_T] = Future()
        self.stopping = asyncio.Event()

    def start(self) -> _T:
        """Raises whatever `serve` does before it is ready."""
        self._thread.start()
        return self.started.result()

    def post(self, action: Callable[[], object]) -> None:
        with suppress(RuntimeError):  # the loop has closed
            self._loop.call_soon_threadsafe(action)

    def stop(self) -> None:
        self.post(self.stopping.set)
        self._thread.join(timeout=3)

    def _run(self) -> None:
        try:
            with asyncio.Runner(loop_factory=lambda: self._loop) as runner:
                runner.run(self._serve())
        except Exception as error:
            if self.started.done():
                raise
            self.started.set_exception(error)
