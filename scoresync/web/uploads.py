"""A score that is dropped on the console: one file as the body, or a folder's files as a form."""

import asyncio
import tempfile
from collections.abc import Awaitable, Callable
from pathlib import Path, PurePosixPath

from aiohttp import BodyPartReader, web

from scoresync.errors import ScoresyncError
from scoresync.formats.folders import pieces_in
from scoresync.formats.numbers import parse_seconds
from scoresync.formats.sources import Description, open_files
from scoresync.library.library import Library
from scoresync.library.part_replacing import old_part, with_part
from scoresync.library.session_library import SessionLibrary
from scoresync.net.node_thread import NodeThread
from scoresync.notation.instruments import part_key
from scoresync.protocol.arguments import label
from scoresync.protocol.decibel import MAX_DURATION
from scoresync.protocol.sync import Listing
from scoresync.renderer.hosted import HostedRenderer
from scoresync.renderer.loading import open_opus
from scoresync.stores.library_store import Edition, Piece

MAX_UPLOAD_BYTES = 256 * 2**20
MAX_UPLOAD_FILES = 2000
_MOST_DEPTH = 6
_STALL_SECONDS = 20
_NOT_IN_NAMES = str.maketrans(dict.fromkeys('<>:"|?*', "_"))
_DEVICES = {"con", "prn", "aux", "nul", *(f"{p}{n}" for p in ("com", "lpt") for n in range(10))}

Json = dict[str, object]
_Opened = tuple[Listing, HostedRenderer, str]


async def receive_score(
    node: NodeThread, pieces: SessionLibrary | None, request: web.Request
) -> Json:
    """Adds it to the set list. Raises ScoresyncError, and changes nothing, if it cannot play.

    With `known=ask`, nothing is added if it would replace an edition: the answer says which.
    `known=replace` and `known=separate` are the two replies.
    """
    given = PurePosixPath(label(request.query.get("name", ""), 200).replace("\\", "/"))
    typed, known = request.query.get("duration", "").strip(), request.query.get("known", "")
    duration = parse_seconds(typed) if typed else None
    if duration is not None and not 1 <= duration <= MAX_DURATION:
        raise ScoresyncError(f"the duration must be from 1 to {MAX_DURATION} seconds")
    with tempfile.TemporaryDirectory(prefix="scoresync-", ignore_cleanup_errors=True) as folder:
        spool = _Spool(request.content_length or 0)
        try:
            if request.content_type == "multipart/form-data":
                path = Path(folder, _plain_name(given.name) or "Piece")
                await spool.take_form(request, path)
                description = Description(duration)
            else:
                # Only a plain ending of the sender's name reaches the disk.
                ending = given.suffix if given.suffix[1:].isalnum() else ""
                path = Path(folder, "score" + ending[:12])
                await spool.take(request.content.readany, path)
                description = Description(duration, given.stem or None)
            opened, problems = await asyncio.to_thread(_open, node, path, description, given.name)
            return await asyncio.to_thread(_add, node, pieces, opened, problems, known)
        except TimeoutError:
            raise ScoresyncError("the upload stalled") from None
        except web.RequestPayloadError:
            raise ScoresyncError("the upload arrived damaged") from None
        except OSError as error:
            raise ScoresyncError(f"it cannot be stored: {error.strerror or error}") from None


class _Spool:
    def __init__(self, declared: int) -> None:
        self._size = 0
        self._check(declared)

    async def take(self, read: Callable[[], Awaitable[bytes]], path: Path) -> None:
        with path.open("xb") as file:
            while chunk := await asyncio.wait_for(read(), _STALL_SECONDS):
                self._size += file.write(chunk)
                self._check(self._size)

    async def take_form(self, request: web.Request, folder: Path) -> None:
        folder.mkdir()
        try:
            form = await request.multipart()
            for _ in range(MAX_UPLOAD_FILES + 1):
                if (part := await asyncio.wait_for(form.next(), _STALL_SECONDS)) is None:
                    return
                if not (isinstance(part, BodyPartReader) and part.filename):
                    raise ScoresyncError("each part of the form must be a file with a name")
                steps = [
                    *filter(None, map(_plain_name, part.filename.replace("\\", "/").split("/")))
                ]
                if not 0 < len(steps) <= _MOST_DEPTH:
                    raise ScoresyncError(f"folders may be at most {_MOST_DEPTH} deep")
                (path := folder.joinpath(*steps)).parent.mkdir(parents=True, exist_ok=True)
                if path.exists():
                    raise ScoresyncError(f"two files are both called {path.name!r}: rename one")
                await self.take(part.read_chunk, path)
        except (ValueError, AssertionError, RuntimeError):  # aiohttp's ways to say so
            raise ScoresyncError("the upload arrived damaged") from None
        raise ScoresyncError(f"a drop may have at most {MAX_UPLOAD_FILES} files")

    def _check(self, size: int) -> None:
        if size > MAX_UPLOAD_BYTES:
            raise ScoresyncError(f"a score may have at most {MAX_UPLOAD_BYTES // 2**20} MiB here")


def _plain_name(name: str) -> str:
    """One step of a path, as every system can store it. `..` comes to nothing."""
    plain = label(name, 120).translate(_NOT_IN_NAMES).rstrip(". ")
    return "_" * (plain.partition(".")[0].lower() in _DEVICES) + plain


def _open(
    node: NodeThread, given: Path, description: Description, name: str
) -> tuple[list[_Opened], list[str]]:
    paths, problems = pieces_in(given) if given.is_dir() else ([given], list[str]())
    opened: list[_Opened] = []
    problems = [f"{name}: {each}." for each in problems]
    for path in paths:
        try:
            files = open_files(path, description)
            opus = open_opus(files)
            opus.verify_images()
        except ScoresyncError as error:
            if paths == [given]:
                raise
            problems.append(f"{path.name} is left out: {error}.")
            continue
        listings = node.packages.add(path, opus)
        own_name = name if path == given else path.name
        opened += ((a, b, own_name) for a, b in zip(listings, opus.renderers, strict=True))
        said = (*opus.findings.problems, *files.findings.remarks)
        problems += (f"{own_name}: {each}." for each in said)
    if not opened:
        raise ScoresyncError(" ".join(problems) or "there is no score in it")
    return opened, problems


def _question(library: Library, opened: list[_Opened]) -> Json:
    titles, lost = [], list[str]()
    for each in opened:
        if old := library.replaced_by(*each):
            titles.append(library.catalogue.piece(old.piece).title or old.listing.identity.name)
            kept = set(map(part_key, each[1].parts))
            parts = library.catalogue.edition(old.source).parts
            lost += (name for name in parts if part_key(name) not in kept)
    return {"added": [], "problems": [], "replaces": titles, "lacks": lost} if titles else {}


def _add(
    node: NodeThread,
    pieces: SessionLibrary | None,
    opened: list[_Opened],
    problems: list[str],
    known: str,
) -> Json:
    if pieces is None:
        node.add_scores([listing for listing, _, _ in opened])
        return {"added": [str(listing.identity) for listing, _, _ in opened], "problems": problems}
    library, (_, renderer, name) = pieces.library, opened[0]
    if known in ("ask", "replace") and not opened[1:]:
        state = node.session_view.states[-1]
        listed = pieces.editions([*dict.fromkeys(filter(None, (state.listing, *state.set_list)))])
        if part := old_part(library.catalogue, listed, renderer, PurePosixPath(name).stem):
            if known == "ask":
                return {"added": [], "problems": [], "replaces": [str(part)]}
            opus = open_opus(with_part(part, renderer))
            opened = [(node.packages.add(None, opus)[0], opus.renderers[0], name)]
    if known == "ask" and (asked := _question(library, opened)):
        return asked

    def take() -> list[Edition]:
        editions: list[Edition] = []
        apart = set(library.store.all(Piece)) if known == "separate" else set()
        for each in opened:
            edition, news = library.take(*each, is_listed=True, apart_from=apart)
            editions.append(edition)
            apart.add(edition.piece)
            problems.extend(filter(None, [news]))
        return editions

    editions = pieces.with_work(take)
    if known:
        pieces.put_in(editions, adds=True)
    else:  # as in release 0.1.0, it takes the place of a score of its name
        for edition in editions:
            node.packages.open_stored(edition.listing.digest)
        node.add_scores([edition.listing for edition in editions])
    return {"added": [str(edition.listing.identity) for edition in editions], "problems": problems}
