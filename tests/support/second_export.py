"""MusicXML as it is exported a week later."""

import io
import zipfile
from copy import deepcopy
from xml.etree.ElementTree import Element, fromstring, tostring

NEW_BAR = 2


def musicxml_in(path):
    if not zipfile.is_zipfile(path):
        return path.read_bytes()
    with zipfile.ZipFile(path) as archive:
        return archive.read(max(archive.infolist(), key=lambda info: info.file_size))


def zipped_musicxml(xml):
    container = '<container><rootfiles><rootfile full-path="a.xml"/></rootfiles></container>'
    with zipfile.ZipFile(stream := io.BytesIO(), "w", zipfile.ZIP_DEFLATED) as archive:
        archive.writestr("META-INF/container.xml", container)
        archive.writestr("a.xml", xml)
    return stream.getvalue()


def exported_again(xml):
    """With a corrected first note, a bar of rest as its second, and a flute on top."""
    root = fromstring(xml)
    parts, step = root.findall("part"), root.find(".//pitch/step")
    step.text = "A" if step.text == "B" else "B"
    for part in parts:
        quarters = 4 * int(part.findtext(".//beats")) / int(part.findtext(".//beat-type"))
        length = round(quarters * int(part.findtext(".//divisions")))
        rest = f'<measure><note><rest measure="yes"/><duration>{length}</duration></note></measure>'
        part.insert(NEW_BAR - 1, fromstring(rest))
        for number, bar in enumerate(part, 1):
            bar.set("number", str(number))
    flute = Element("part", id="Flute")
    flute.extend(deepcopy(parts[0]))
    for number, step in enumerate(flute.iter("step")):
        step.text = "CEGBDFA"[number * number % 7]
    root.insert(list(root).index(parts[0]), flute)
    name = '<score-part id="Flute"><part-name>Flute</part-name></score-part>'
    root.find("part-list").insert(0, fromstring(name))
    return tostring(root)
