"""What a Canvas score's own files say: its parts, and the images that a patch may load."""

from pathlib import PurePosixPath

from scoresync.formats import images, limits
from scoresync.formats.findings import ScoreError
from scoresync.formats.opus import Score
from scoresync.renderer.layout import Picture
from scoresync.renderer.opus_checks import picture_of


class Package:
    def __init__(self, score: Score) -> None:
        prefs, self._files = score.prefs, score.files
        self.parts = prefs.whole("parts", 1, limits.MAX_PARTS, 1)
        self.has_score = prefs.flag("createscore", False)
        self.clears_on_reset = prefs.flag("clearonreset", True)
        self.pictures: dict[str, Picture] = {}
        # Nobody knows which images the patch will ask for, so all of them belong to the score.
        for name in score.files:
            if PurePosixPath(name).suffix.lower() in images.SUFFIXES:
                try:
                    self.pictures[name] = picture_of(score, name)
                    score.files.find(name)
                except ScoreError as error:
                    score.findings.problem(f"{error}; it is left out")

    def find(self, reference: str) -> Picture | None:
        """Also without its folder, which an iPad master drops from what it tells a joiner."""
        found = self.pictures.get(self._files.find(reference) or "")
        if found is None and "/" not in reference:
            nested = [p for name, p in self.pictures.items() if name.endswith(f"/{reference}")]
            return nested[0] if len(nested) == 1 else None
        return found
