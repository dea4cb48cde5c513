"""A score that is dropped on the console."""

import asyncio
import tempfile
from pathlib import Path, PurePosixPath

from aiohttp import web

from scoresync.errors import ScoresyncError
from scoresync.formats.numbers import parse_seconds
from scoresync.formats.sources import Description, open_files
from scoresync.net.node_thread import NodeThread
from scoresync.protocol.arguments import label
from scoresync.protocol.decibel import MAX_DURATION
from scoresync.protocol.sync import Listing
from scoresync.renderer.loading import open_opus

MAX_UPLOAD_BYTES = 256 * 2**20
_STALL_SECONDS = 20


async def receive_score(node: NodeThread, request: web.Request) -> dict[str, object]:
    """Adds it to the set list. Raises ScoresyncError, and changes nothing, if it cannot play."""
    given = PurePosixPath(label(request.query.get("name", ""), 200).replace("\\", "/"))
    typed = request.query.get("duration", "").strip()
    duration = parse_seconds(typed) if typed else None
    if duration is not None and not 1 <= duration <= MAX_DURATION:
        raise ScoresyncError(f"the duration must be from 1 to {MAX_DURATION} seconds")
    too_large = ScoresyncError(f"a score may have at most {MAX_UPLOAD_BYTES // 2**20} MiB here")
    if (request.content_length or 0) > MAX_UPLOAD_BYTES:
        raise too_large
    with tempfile.TemporaryDirectory(prefix="scoresync-", ignore_cleanup_errors=True) as folder:
        # Only a plain ending of the sender's name reaches the disk.
        path = Path(folder, "score" + (given.suffix if given.suffix[1:].isalnum() else "")[:12])
        try:
            with path.open("wb") as file:
                while chunk := await asyncio.wait_for(request.content.readany(), _STALL_SECONDS):
                    if file.write(chunk) and file.tell() > MAX_UPLOAD_BYTES:
                        raise too_large
            description = Description(duration, given.stem or None)
            listings, problems = await asyncio.to_thread(_add_package, node, path, description)
        except TimeoutError:
            raise ScoresyncError("the upload stalled") from None
        except web.RequestPayloadError:
            raise ScoresyncError("the upload arrived damaged") from None
        except OSError as error:
            raise ScoresyncError(f"it cannot be stored: {error.strerror or error}") from None
    node.add_scores(listings)
    return {"added": [str(listing.identity) for listing in listings], "problems": problems}


def _add_package(
    node: NodeThread, path: Path, description: Description
) -> tuple[list[Listing], list[str]]:
    opus = open_opus(open_files(path, description))
    opus.verify_images()
    return node.packages.add(path, opus), opus.findings.problems
