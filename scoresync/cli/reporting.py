"""The session's log on the terminal: news on standard output, trouble on standard error."""

import logging
import queue
import sys
import threading
import time
from collections.abc import Iterator
from contextlib import contextmanager, suppress

_MOST_WAITING_LINES = 1000


class _Printer(logging.Handler):
    """Prints from its own thread, and drops lines rather than wait for a paused terminal."""

    def __init__(self) -> None:
        super().__init__()
        self._records: queue.Queue[logging.LogRecord | None] = queue.Queue(_MOST_WAITING_LINES)
        self._thread = threading.Thread(target=self._print, name="scoresync-log", daemon=True)
        self._thread.start()

    def emit(self, record: logging.LogRecord) -> None:
        with suppress(queue.Full):
            self._records.put_nowait(record)

    def finish(self) -> None:
        with suppress(queue.Full):
            self._records.put_nowait(None)
        self._thread.join(timeout=1)

    def _print(self) -> None:
        while record := self._records.get():
            stream = sys.stderr if record.levelno >= logging.WARNING else sys.stdout
            stamp = time.strftime("%H:%M:%S", time.localtime(record.created))
            with suppress(OSError):
                print(stamp, self.format(record), file=stream)


@contextmanager
def reporting(level: int = logging.INFO) -> Iterator[None]:
    printer, logger = _Printer(), logging.getLogger("scoresync")
    logger.setLevel(level)
    logger.addHandler(printer)
    # zeroconf warns, with a traceback, of every interface that cannot send multicast.
    logging.getLogger("zeroconf").setLevel(logging.ERROR)
    try:
        yield
    finally:
        logger.removeHandler(printer)
        printer.finish()
