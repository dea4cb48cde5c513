"""Threads for work that would hold up the gateway's loop. The shortest work goes first.

Python runs one thread at a time, and each busy one slows all the others, the network's too. So jobs
take turns: one runs for a few milliseconds, up to a pause point, and then the loop does whatever
is ready and picks the next. A job that reaches no pause point is left to run beside the rest.
"""

import asyncio
import itertools
import math
import threading
import time
from bisect import insort
from collections import deque
from collections.abc import Callable
from contextlib import suppress
from functools import partial
from operator import attrgetter

from scoresync.bug_guard import BugGuard
from scoresync.pause_points import Stopped, on_pause

MAX_THREADS, KEPT_FOR_QUICK = 8, 2
QUICK_SECONDS = 0.025
_TURN_SECONDS, _LONGEST_TURN_SECONDS = 0.004, 0.2

_numbers = itertools.count()


class Job:
    """`work` runs on a worker, and may be stopped at a pause point and begun again.

    `ended` is called once, on the loop, whether the work was done, failed or was dropped.
    """

    def __init__(
        self, work: Callable[[], None], ended: Callable[[], None], spent: float = 0.0
    ) -> None:
        self.work, self.ended, self.spent = work, ended, spent
        self.is_dropped = self.has_ended = self.has_failed = self.gives_way = False
        self._number = next(_numbers)

    @property
    def is_quick(self) -> bool:
        return self.spent < QUICK_SECONDS

    @property
    def level(self) -> int:
        """One more for each fourfold of the time that it has had."""
        return 0 if self.is_quick else 1 + int(math.log(self.spent / QUICK_SECONDS, 4))

    @property
    def rank(self) -> tuple[int, int]:
        return -1 if self.is_dropped else self.level, self._number


class _Worker:
    def __init__(self) -> None:
        self.job: Job | None = None
        self.may_run = threading.Semaphore(0)
        self.turn_ends = self.counted_to = 0.0

    def wait_for_turn(self) -> None:
        self.may_run.acquire()
        self.counted_to = time.perf_counter()
        self.turn_ends = self.counted_to + _TURN_SECONDS

    def charge(self, job: Job) -> None:
        now = time.perf_counter()
        job.spent, self.counted_to = job.spent + now - self.counted_to, now


class Workers:
    """Its public methods are for the loop that made it."""

    def __init__(self) -> None:
        self._loop, self._bug_guard = asyncio.get_running_loop(), BugGuard()
        self._quick: deque[Job] = deque()
        self._others: deque[Job] = deque()
        self._finished: deque[tuple[Job, bool]] = deque()
        self._all: list[_Worker] = []
        self._idle: list[_Worker] = []
        self._paused: dict[Job, _Worker] = {}
        self._turn: _Worker | None = None
        self._turn_lock = threading.Lock()
        """The worker whose turn it is takes quick jobs for itself."""
        self._alarm: asyncio.TimerHandle | None = None
        self._is_closed = False
        self.caught_up = asyncio.Event()
        """Set while no job that was expected to be quick is waiting for its first turn to end."""
        self.caught_up.set()

    def submit(self, job: Job, *, expect_quick: bool) -> None:
        """Some threads are kept for work that was quick the last time."""
        if expect_quick:
            self._quick.append(job)
            self.caught_up.clear()
        else:
            insort(self._others, job, key=attrgetter("rank"))
        if self._turn is None:
            self._give_turn()

    def drop(self, job: Job) -> None:
        job.is_dropped = True
        if job in self._others:
            self._others.remove(job)
            self._finished.append((job, True))
            self._loop.call_soon(self._advance)

    def close(self) -> None:
        """Waits for nothing. A job ends at its next pause point, or with the process."""
        self._is_closed = True
        if self._alarm:
            self._alarm.cancel()
        for worker in self._all:
            worker.may_run.release()

    def _advance(self) -> None:
        while self._finished and not self._is_closed:
            job, has_ended = self._finished.popleft()
            job.gives_way, job.has_ended = False, has_ended or job.is_dropped
            if job.has_ended:
                with self._bug_guard():
                    job.ended()
            else:
                insort(self._others, job, key=attrgetter("rank"))
        if self._turn is None:
            self._give_turn()

    def _give_turn(self) -> None:
        if self._is_closed:
            return
        has_quick, worker = bool(self._quick), self._next()
        if not (has_quick and worker):
            self.caught_up.set()
        if worker:
            # Longer for each that has overrun, or jobs with no pause points would pile up.
            overrunning = len(self._all) - len(self._idle) - len(self._paused) - 1
            patience = min(QUICK_SECONDS * 2**overrunning, _LONGEST_TURN_SECONDS)
            self._turn, self._alarm = worker, self._loop.call_later(patience, self._end_turn)
            worker.may_run.release()

    def _next(self) -> _Worker | None:
        best = min(self._paused, key=attrgetter("rank"), default=None)
        busy = len(self._all) - len(self._idle)
        for queue, spare in ((self._quick, 0), (self._others, KEPT_FOR_QUICK)):
            if not queue or (best and queue is self._others and best.rank < queue[0].rank):
                continue
            if busy < MAX_THREADS - spare:
                worker = self._idle.pop() if self._idle else self._new_worker()
                worker.job = queue.popleft()
                return worker
            longer = [job for job in self._paused if job.level > queue[0].level]
            if longer and not (best and best.is_dropped):
                best = min(longer, key=attrgetter("spent"))  # it has the least to lose
                best.gives_way = True
                break
        return self._paused.pop(best) if best else None

    def _new_worker(self) -> _Worker:
        worker = _Worker()
        threading.Thread(
            target=self._run, args=(worker,), name="scoresync-web-worker", daemon=True
        ).start()
        self._all.append(worker)
        return worker

    def _end_turn(self) -> None:
        with self._turn_lock:
            self._turn = None
        if self._alarm:
            self._alarm.cancel()
        self._advance()

    def _came_to_rest(self, worker: _Worker) -> None:
        if worker.job:
            self._paused[worker.job] = worker
        else:
            self._idle.append(worker)
        if self._turn is worker:
            self._end_turn()
        else:
            self._advance()

    # The rest runs on a worker's thread.

    def _run(self, worker: _Worker) -> None:
        on_pause.set(partial(self._pause, worker))
        worker.wait_for_turn()
        while not self._is_closed:
            self._do(worker)
            with self._turn_lock:
                goes_on = self._turn is worker and worker.counted_to < worker.turn_ends
                worker.job = self._quick.popleft() if goes_on and self._quick else None
            if worker.job is None:
                self._rest(worker)

    def _do(self, worker: _Worker) -> None:
        job, has_ended = worker.job, True
        assert job
        try:
            with self._bug_guard():
                job.has_failed = True
                if not job.is_dropped:
                    job.work()
                job.has_failed = False
        except Stopped:
            has_ended = False
        worker.charge(job)
        self._finished.append((job, has_ended))

    def _pause(self, worker: _Worker) -> None:
        if (job := worker.job) and time.perf_counter() >= worker.turn_ends:
            worker.charge(job)
            self._rest(worker)
            if job.is_dropped or job.gives_way or self._is_closed:
                raise Stopped

    def _rest(self, worker: _Worker) -> None:
        if not self._is_closed:
            with suppress(RuntimeError):  # the loop has closed
                self._loop.call_soon_threadsafe(self._came_to_rest, worker)
                worker.wait_for_turn()
