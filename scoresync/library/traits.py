"""What is stored of each edition so that its kin can be found without opening every package."""

import hashlib
from collections import Counter
from collections.abc import Iterable
from functools import lru_cache

from scoresync.editing.matching import sketch
from scoresync.formats.score_files import Files
from scoresync.musical_time.written import folded
from scoresync.renderer.abilities.editing import work_of
from scoresync.renderer.hosted import HostedRenderer

_LEAST_SHARED_MUSIC = 3
_WEIGHTS = {"file": 100, "music": 1, "title": 8, "named": 8}


def traits_of(renderer: HostedRenderer, file_name: str) -> set[str]:
    score = renderer.score
    kind = score.identity.type
    traits = {f"title {kind} {folded(score.identity.name)}"}
    if file_name:
        traits.add(f"named {kind} {folded(file_name)}")
    traits |= {f"file {kind} {content_of(score.files, name)}" for name in score.images}
    if work := work_of(renderer):
        traits |= {f"music {number:x}" for number in sketch(work.neutral)}
    return traits


def likeliest_first(found: Iterable[tuple[str, str]]) -> list[str]:
    """From each trait that an edition shares, to those editions that are worth comparing."""
    weights = Counter[str]()
    for trait, edition in found:
        weights[edition] += _WEIGHTS.get(trait.partition(" ")[0], 0)
    return [key for key, weight in weights.most_common() if weight >= _LEAST_SHARED_MUSIC]


def content_of(files: Files, image: str) -> str:
    """Equal only for the same picture. `part.pdf#3` is a page of that file."""
    name, page = (image, "") if image in files else image.rpartition("#")[::2]
    return _hash(files, name) + page


@lru_cache(maxsize=64)
def _hash(files: Files, name: str) -> str:
    with files.open(name) as stream:
        digest = hashlib.sha256()
        while chunk := stream.read(2**20):
            digest.update(chunk)
    return digest.hexdigest()[:32]
