import codecs
import unicodedata
import zipfile

import numpy as np
import pytest
from PIL import Image

from scoresync.formats.images import decode_bands, decode_image
from scoresync.formats.numbers import parse_seconds
from scoresync.formats.opus import composer_text, part_names
from scoresync.formats.sources import open_files
from scoresync.renderer.loading import open_opus
from tests.support import scores
from tests.support.pixels import picture

IMAGE = scores.ruled(2000, 400, [700, 1100])
OPUS = scores.opus(name="Étude für Zoë", filename="Étude.png", duration=200, startoffset=100)
LATIN = OPUS.replace("UTF-8", "ISO-8859-1")
CLEAN = {"opus.xml": OPUS.encode(), "Étude.png": IMAGE}


def with_opus(text, encoding="utf-8", mark=b""):
    return {**CLEAN, "opus.xml": mark + text.encode(encoding)}


def with_image(name):
    return {"opus.xml": OPUS.encode(), name: IMAGE}


VARIANTS = {
    "in a folder": {
        **{f"My Piece/{name}": data for name, data in CLEAN.items()},
        "__MACOSX/My Piece/._opus.xml": b"\0\5\x16\7",
        "__MACOSX/opus.xml": b"junk",
    },
    "backslashes": {f"piece\\{name}": data for name, data in CLEAN.items()},
    "other case": {"OPUS.XML": OPUS.encode(), "éTUDE.PNG": IMAGE},
    "decomposed name": with_image(unicodedata.normalize("NFD", "Étude.png")),
    "decomposed text": with_opus(unicodedata.normalize("NFD", OPUS)),
    "padded": with_opus(OPUS.replace("</", " \u00a0\n\t</").replace("<name>", "<name>\n  ")),
    "blank lines first": with_opus("\r\n\r\n" + OPUS.replace("\n", "\r\n")),
    "doctype": with_opus(OPUS.replace("<opus>", '<!DOCTYPE opus SYSTEM "opus.dtd"><opus>')),
    "bom": with_opus(OPUS, mark=codecs.BOM_UTF8),
    "utf-16": with_opus(OPUS, "utf-16"),
    "utf-16 big-endian, unmarked": with_opus(OPUS, "utf-16-be"),
    "latin-1, declared": with_opus(LATIN, "latin-1"),
    "latin-1, undeclared": with_opus(OPUS, "latin-1"),
    "utf-8, declared as latin-1": with_opus(LATIN),
    "one stray byte": {**CLEAN, "opus.xml": OPUS.encode() + b"<!-- \xe9 -->"},
    "minutes": with_opus(OPUS.replace(">200<", ">3:20<")),
    "decimal comma": with_opus(OPUS.replace(">200<", ">199,5<")),
    "dot path": with_opus(OPUS.replace(">Étude.png", ">./Étude.png")),
}


def opened(path):
    opus = open_opus(open_files(path))
    assert not opus.findings.problems
    (renderer,) = opus.renderers
    return renderer.score.identity, renderer.duration, picture(renderer, 50, (400, 300)).tobytes()


@pytest.mark.parametrize("variant", VARIANTS)
def test_a_variant_opens_like_the_clean_file(tmp_path, variant):
    clean = opened(scores.package(tmp_path / "clean.dsz", CLEAN))
    assert clean[:2] == (("Étude für Zoë", "Anon", "ScrollScore", "0"), 200)
    assert opened(scores.package(tmp_path / "variant.dsz", VARIANTS[variant])) == clean


@pytest.mark.parametrize("encoding", ["utf-8", "cp437"])
def test_zip_names_without_the_utf8_flag(tmp_path, encoding):
    raw = "Étude.png".encode(encoding)
    stand_in = "x" * len(raw)
    path = tmp_path / "old.zip"
    path.write_bytes(
        scores.zipped(with_image(stand_in), zipfile.ZIP_STORED).replace(stand_in.encode(), raw)
    )
    assert opened(path) == opened(scores.package(tmp_path / "clean.dsz", CLEAN))


def test_a_folder_or_its_opus(tmp_path):
    folder = tmp_path / "piece"
    folder.mkdir()
    for name, data in CLEAN.items():
        (folder / name).write_bytes(data)
    clean = opened(scores.package(tmp_path / "clean.dsz", CLEAN))
    assert opened(folder) == opened(folder / "opus.xml") == clean


def test_a_folder_under_an_ascii_locale(tmp_path, processes):
    (tmp_path / "piece").mkdir()
    for name, data in CLEAN.items():
        (tmp_path / "piece" / name).write_bytes(data)
    ascii_locale = {"LC_ALL": "C", "PYTHONUTF8": "0", "PYTHONCOERCECLOCALE": "0"}
    assert "as written" in processes.run("check", tmp_path / "piece", env=ascii_locale)


@pytest.mark.parametrize(
    ("text", "seconds"),
    [
        ("200,5", 200.5),
        ("3:20", 200),
        ("03:20,5", 200.5),
        ("1:03:20", 3800),
        ("90:00", 5400),
        ("3'20\"", 200),
        ("3 min 20 s", 200),
        ("2.5min", 150),
        ("200 s", 200),
        ("-1", -1),
    ],
)
def test_durations(text, seconds):
    assert parse_seconds(text) == seconds


@pytest.mark.parametrize(
    ("written", "on_the_wire"),
    [
        (["Roe, Ada"], "Ada Roe"),
        (["Ada Roe; Nox"], "Ada Roe and Nox"),
        (["Roe, Ada;Jo van Dam", "Nox"], "Ada Roe, Jo van Dam, and Nox"),
        (["Al Fox, Cy Orr"], "Cy Orr Al Fox"),
    ],
)
def test_composers(written, on_the_wire):
    assert composer_text(written) == on_the_wire


@pytest.mark.parametrize(
    ("files", "names"),
    [
        (("TrioScore.png", "TrioViola1.png", "TrioBassFlute.png"), ("Viola 1", "Bass Flute")),
        (("trio_1.jpg", "trio-oboe_1.jpg", "trio-horn_1.jpg"), ("Oboe", "Horn")),
        (("part0.png", "part1.png", "part2.png"), ("Part 1", "Part 2")),
    ],
)
def test_parts_are_named_after_their_files(files, names):
    assert part_names(files) == ("Full score", *names)


def saved_forms():
    grey = Image.new("L", (60, 40), 255)
    grey.paste(0, (0, 0, 30, 40))
    clear = Image.new("RGBA", grey.size, (0, 0, 0, 0))
    clear.paste((0, 0, 0, 255), (0, 0, 30, 40))
    sideways = Image.Exif()
    sideways[274] = 6
    return {
        "1-bit": scores.image_bytes(grey.convert("1")),
        "palette": scores.image_bytes(grey.convert("P")),
        "16-bit": scores.image_bytes(Image.fromarray(np.asarray(grey, np.uint16) * 257)),
        "transparent": scores.image_bytes(clear),
        "cmyk": scores.image_bytes(grey.convert("CMYK"), "JPEG"),
        "photographed": scores.image_bytes(grey.rotate(90, expand=True), "JPEG", exif=sideways),
        "tiff": scores.image_bytes(grey, "TIFF"),
    }


@pytest.mark.parametrize("form", saved_forms())
def test_images_however_they_were_saved(form):
    shown = picture(scores.renderer(files={"score.png": saved_forms()[form]}), 0)
    assert shown[358, 170].max() < 8
    assert shown[358, 195].min() > 247


@pytest.mark.parametrize("mode", ["L", "LA", "P", "RGB", "RGBA"])
def test_a_png_read_in_bands_is_the_same_png(mode, monkeypatch):
    monkeypatch.setattr("scoresync.formats.png_bands._BAND_BYTES", 2000)
    image = Image.radial_gradient("L").convert("RGB").rotate(20, fillcolor="red").convert(mode)
    files = scores.renderer(files={"score.png": scores.image_bytes(image)}).score.files
    bands = [np.asarray(band) for band in decode_bands(files, "score.png")]
    assert len(bands) > 10
    assert np.array_equal(np.concatenate(bands), decode_image(files, "score.png"))
