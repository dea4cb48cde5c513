"""A message that may be slow to write, such as the history of a large score. A worker writes it."""

from collections.abc import Callable

from scoresync.web.workers import Job, Workers


class SlowMessage:
    """`written` is called on the loop whenever `latest` may have changed."""

    def __init__(self, workers: Workers, written: Callable[[], None]) -> None:
        self._workers, self._written = workers, written
        self._job: Job | None = None
        self._facts: object = None
        self.latest: bytes | None = None

    def update(self, facts: object, write: Callable[[], bytes]) -> None:
        """Has it written again if the facts have changed, once any writing under way has ended."""
        last, results = self._job, list[bytes]()
        if last and (not last.has_ended or facts == self._facts):
            return

        def ended() -> None:
            if self._job is job:
                self.latest = results[0] if results else self.latest
                self._written()

        job = Job(lambda: results.append(write()), ended)
        self._job, self._facts = job, facts
        self._workers.submit(job, expect_quick=last is None or last.is_quick)

    def clear(self) -> None:
        if self._job:
            self._workers.drop(self._job)
        self._job = self._facts = self.latest = None
