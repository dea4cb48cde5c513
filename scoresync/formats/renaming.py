"""A copy of a package in which one score has other names."""

from collections.abc import Iterator, Sequence
from xml.etree.ElementTree import SubElement

from scoresync.formats.findings import Findings
from scoresync.formats.opus import Score
from scoresync.formats.sources import xml_bytes
from scoresync.formats.xml_reader import read_xml

PART_NAME = "partname"
"""One for each part, from the full score on."""


def renamed(
    score: Score, title: str, composer: str, parts: Sequence[str]
) -> Iterator[tuple[str, bytes]]:
    """The files of a package of that score alone. An empty name is left as it is."""
    files, opus = score.files, score.settings.source
    root = read_xml(files, opus, Findings())
    scores = [root] if root.tag == "score" else root.findall("score")
    element = scores[score.index]
    if root is not element:
        root[:] = [child for child in root if child.tag != "score" or child is element]
    # With a comma, the reader would take the composer for "surname, given name".
    names = {"name": [title], "composer": [composer.replace(",", ";")], PART_NAME: list(parts)}
    for tag, texts in names.items():
        if any(texts):
            element[:] = [child for child in element if child.tag != tag]
            for text in texts:
                SubElement(element, tag).text = text
    for name in sorted(set(files.used.values())):
        yield name, xml_bytes(root) if name == opus else files.read(name)
