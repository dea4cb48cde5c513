"""A bug in one event, frame or page must not end the concert."""

import logging
import time
from collections.abc import Iterator
from contextlib import contextmanager

from scoresync.timing.rate_limit import RateLimit

logger = logging.getLogger("scoresync")


class BugGuard:
    def __init__(self) -> None:
        self._reports = RateLimit(per_second=0.2, burst=5)

    @contextmanager
    def __call__(self, *passing: type[Exception]) -> Iterator[None]:
        """Logs whatever is raised within, unless it is one of `passing`."""
        try:
            yield
        except passing:
            raise
        except Exception:
            if self._reports.take(time.monotonic()):
                logger.exception("Internal error; carrying on.")
