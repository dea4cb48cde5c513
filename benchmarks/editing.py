"""Cooperative editing: an orchestra through its faults, an edit's delay, and a long history."""

import gc
import random
import threading
import time
from concurrent.futures import Future
from contextlib import closing

import numpy as np
import verovio

from benchmarks.engraving import BEETHOVEN
from scoresync.cli.launch import Launch, running
from scoresync.editing.journal import new_token
from scoresync.protocol.endpoints import parse_endpoint
from scoresync.protocol.sync import Ask
from scoresync.renderer.conditions import View
from scoresync.stores.journal_store import JournalStore
from tests.support.editing import Library, Orchestra, any_change, replayed
from tests.support.processes import Processes, eventually

STANDS, EDITS, HISTORY = 50, 300, 10_000


def convergence(processes: Processes) -> None:
    for seed in range(2):
        (folder := processes.folder / str(seed)).mkdir()
        orchestra = Orchestra(folder, STANDS, seed)
        journal = orchestra.storm(30, faults=10, splits=seed > 0)
        scores = [replayed(orchestra.work.neutral, m.session_view.journal) for m in orchestra.alive]
        same, (lost, doubled) = scores.count(scores[0]), orchestra.lost_and_doubled(journal)
        acknowledged = sum(not answer.error for answer in orchestra.answers.values())
        print(
            f"seed {seed}: {same} of {len(scores)} scores identical; {acknowledged:,} edits "
            f"acknowledged, {lost} lost, {doubled} doubled"
        )


def delay(processes: Processes) -> None:
    """A real server. One stand here asks, and another here makes its scene, at 1080p."""
    relayout, server = _relayout(), processes.serve(BEETHOVEN)
    address, chance = parse_endpoint(server.address), random.Random(1)
    author, reader = (
        Launch(name=name, data=processes.folder / name, host="127.0.0.1", connect=address)
        for name in ("author", "reader")
    )
    print(f"Verovio's relayout: {relayout:.0f} ms")
    with running(author) as one, running(reader) as other:
        listing = eventually(lambda: other.session_view.states[-1].listing)
        renderer, news = eventually(lambda: other.packages.renderer(listing)), threading.Event()
        work = renderer.inner.work
        other.watchers.append(news.set)
        for name, part in (("A part", 1), ("The full score", 0)):
            view, times = View(1920, 1080, part), []
            scene = renderer.scene(other.session_view.at(other.clock()).conditions, view)
            gc.freeze()
            while len(times) < EDITS:
                before, answer = other.session_view.journal, Future()
                score = work.edited_score(work.archive(before).version).score
                words = any_change(chance, score, bars=12, structural=0)
                is_undo = len(times) % 2
                ask = Ask(
                    new_token(), ("undo",) if is_undo else tuple(words), "author", role="archivist"
                )
                if not is_undo and part and not words[1].startswith("p1"):
                    continue
                started = time.perf_counter()
                one.ask(ask, lambda given, answer=answer: (answer.set_result(given), news.set()))
                while other.session_view.journal is before and not (
                    answer.done() and answer.result().error
                ):
                    news.wait(1)
                    news.clear()
                if other.session_view.journal is not before:
                    scene = renderer.scene(other.session_view.at(other.clock()).conditions, view)
                    times.append(1000 * (time.perf_counter() - started))
                answer.result()
                time.sleep(0.02)
            assert scene.nodes
            median, p95 = np.percentile(times, (50, 95))
            print(f"{name}: median {median:.1f} ms, p95 {p95:.1f} ms (ratio {p95 / relayout:.3f})")


def undo(processes: Processes) -> None:
    """From the request to the new score and its record on disk. The baseline replays the list."""
    library, chance, times = Library(BEETHOVEN), random.Random(1), []
    while len(library.version.commands) < HISTORY + 200:
        library.ask(any_change(chance, library.score, structural=0.004))
    gc.freeze()
    with closing(JournalStore(processes.folder)) as store:
        store.save(library.journal, "")
        for _ in range(100):
            number = chance.choice(list(library.version.commands.values())).number
            started = time.perf_counter()
            library.do(f"undo {number}")
            store.save(library.journal, "")
            times.append(1000 * (time.perf_counter() - started))
    started = time.perf_counter()
    assert replayed(library.work.neutral, library.journal) == library.score
    whole, median = 1000 * (time.perf_counter() - started), np.median(times)
    print(f"{len(library.version.commands):,} commands remain. Replaying them: {whole:.0f} ms")
    print(
        f"Undo: median {median:.1f} ms (ratio {median / whole:.3f}), "
        f"p95 {np.percentile(times, 95):.1f} ms, longest {max(times):.1f} ms"
    )


def _relayout() -> float:
    verovio.enableLog(verovio.LOG_OFF)
    toolkit, times = verovio.toolkit(), []
    toolkit.loadFile(str(BEETHOVEN))
    for _ in range(5):
        started = time.perf_counter()
        toolkit.redoLayout()
        times.append(1000 * (time.perf_counter() - started))
    return float(np.median(times))
