"""One message and all that it sets off, in turn, as one change to the score."""

import posixpath
from collections import deque

from msgspec.structs import replace

from scoresync.formats.findings import Findings, ScoreError
from scoresync.formats.score_files import Files, safe_name
from scoresync.formats.xml_reader import decoded
from scoresync.inscore.language.calls import Call, Misfit, Runaway
from scoresync.inscore.language.maths import MAX_TEXT
from scoresync.inscore.model.objects import APPLICATION, ScoreObject, scene_of
from scoresync.inscore.model.score_state import MOVING, SETTINGS, ScoreState
from scoresync.renderer.conditions import VALUES
from scoresync.renderer.desk import Desk

MAX_STEPS, MAX_OPENING_STEPS = 4000, 200_000
"""A step is one message on one object. The first bounds the network's wait."""
MAX_SCRIPT_BYTES = 4 * 2**20


class Run(ScoreState):
    def __init__(self, desk: Desk, files: Files, steps: int = MAX_STEPS) -> None:
        super().__init__(desk.conditions, files, desk.now)
        self.desk, self.steps_left, self._steps = desk, steps, steps
        self.queue: deque[Call] = deque()
        self.replies: list[Call] = []
        self.faults: list[str] = []
        self.scripts: list[str] = []
        """Those that are being loaded, the innermost last."""
        self.line = 0
        self.retimes = False
        """Whether the transport's length may have to change."""

    def step(self, count: int = 1) -> None:
        self.steps_left -= count
        if self.steps_left < 0:
            raise Runaway(f"this sets off more than the limit of {self._steps} messages")

    def put(self, table: str, key: str, value: object) -> None:
        self.desk.put(table, key, value)
        self.conditions = self.desk.conditions

    def clear(self, *tables: str) -> None:
        self.desk.clear(*tables)
        self.conditions = self.desk.conditions

    def save(self, address: str, item: ScoreObject) -> None:
        parent, _, name = address.rpartition("/")
        self.put(parent, name, item)
        if bool(item.tempo) != (address in self.moving):
            self.put(MOVING, address, bool(item.tempo) or None)

    def adjust(self, **changes: object) -> None:
        self.put(VALUES, SETTINGS, replace(self.settings, **changes))

    def complain(self, line: int, text: str) -> None:
        self.faults.append(f"{self.scripts[-1]}, line {line}: {text}" if self.scripts else text)

    def path_of(self, address: str, reference: str, *, is_root: bool = False) -> str:
        """Within the score's folder."""
        path = self.desk.primary.relative(reference)
        if path is None:
            scene = scene_of(address)
            own = self.item(scene).root if scene != APPLICATION else None
            root = self.settings.root if own is None else own
            path = posixpath.join("" if is_root else root, reference.replace("\\", "/"))
        if "://" in reference:
            raise Misfit("a URL is not fetched: put the file in the score's folder")
        try:
            return safe_name(posixpath.normpath(path))
        except ScoreError:
            raise Misfit(f"{reference[:80]!r} lies outside the score's folder") from None

    def file(self, address: str, reference: str) -> str:
        """The name to read it by. One that is new, or has changed on disk, goes to every stand."""
        path = self.path_of(address, reference)
        name, fresh = self.files.find(path), self.desk.primary.read(path)
        if fresh is None and name is None and not self.is_blob(path):
            raise Misfit(f"there is no file {path[:80]!r} in the score's folder")
        name = name or path
        if fresh is not None:
            is_known = name in self.files or self.is_blob(name)
            if not (is_known and fresh == self.read(name)):
                self.desk.keep(name, fresh)
                self.conditions = self.desk.conditions
        return name

    def data(self, name: str, most: int = MAX_TEXT) -> bytes:
        is_large = not self.is_blob(name) and self.files.size(name) > most
        data = b"" if is_large else self.read(name)
        if data is None:
            raise Misfit(f"{name!r} has not reached this device")
        if is_large or len(data) > most:
            raise Misfit(f"{name!r} is over the limit of {most // 1024} KiB")
        return data

    def text(self, name: str, most: int = MAX_TEXT) -> str:
        return text_in(self.data(name, most), name)


def text_in(data: bytes, name: str) -> str:
    return decoded(data, name, Findings()).replace("\r\n", "\n").replace("\r", "\n")
