"""Small scores made on the spot."""

import io
import zipfile

import numpy as np
from PIL import Image

from scoresync.formats.score_files import Entry, Files
from scoresync.renderer.loading import open_opus


def image_bytes(image, format="PNG", **options):
    stream = io.BytesIO()
    image.save(stream, format, **options)
    return stream.getvalue()


def plain(width, height, colour=(200, 200, 200), mode="RGB"):
    return image_bytes(Image.new(mode, (width, height), colour))


def ruled(width, height, columns, ground=(255, 255, 255)):
    """A black line, two pixels wide, centred on each of `columns`."""
    image = Image.new("RGB", (width, height), ground)
    for column in columns:
        image.paste((0, 0, 0), (round(column) - 1, 0, round(column) + 1, height))
    return image_bytes(image)


def noise(width, height, seed=0):
    pixels = np.random.default_rng(seed).integers(0, 256, (height, width, 3), np.uint8)
    return image_bytes(Image.fromarray(pixels), compress_level=1)


def opus(extra="", **fields):
    fields = {
        "name": "Study",
        "composer": "Anon",
        "type": "ScrollScore",
        "duration": 100,
        "filename": "score.png",
        **fields,
    }
    body = "".join(f"\n  <{k}>{v}</{k}>" for k, v in fields.items() if v is not None)
    return f'<?xml version="1.0" encoding="UTF-8"?>\n<opus><score>{body}{extra}\n</score></opus>'


def content(extra="", prefs=None, files=None, **fields):
    """File names to bytes, for a score of one grey image unless `files` says otherwise."""
    made = {"score.png": plain(2000, 400)} if files is None else dict(files)
    if prefs is not None:
        fields["prefsfile"] = "prefs.xml"
        made["prefs.xml"] = f"<prefs>{prefs}</prefs>".encode()
    return {"opus.xml": opus(extra, **fields).encode(), **made}


def zipped(files, compression=zipfile.ZIP_DEFLATED):
    stream = io.BytesIO()
    with zipfile.ZipFile(stream, "w", compression) as archive:
        for name, data in files.items():
            archive.writestr(zipfile.ZipInfo(name), data, compression)
    return stream.getvalue()


def package(path, files):
    path.write_bytes(zipped(files))
    return path


def open_content(files):
    return open_opus(Files({name: Entry.of_bytes(data) for name, data in files.items()}))


def renderer(*args, **fields):
    return open_content(content(*args, **fields)).renderers[0]


def typed(kind, prefs=None, files=None, **fields):
    """The content of a score of another type, which has no image unless `files` gives one."""
    fields = {"type": kind, "filename": next(iter(files or [None])), **fields}
    return content(prefs=prefs, files=files or {}, **fields)


def open_typed(*args, **fields):
    return open_content(typed(*args, **fields)).renderers[0]


def pdf(*pages, **options):
    return image_bytes(pages[0], "PDF", save_all=True, append_images=pages[1:], **options)


def palindrome(mode="juanitamode", middle=20, speeds=(1, 2), pause=2):
    return (
        f"<{mode}><middleduration>{middle}</middleduration><minfragment>3</minfragment>"
        f"<maxfragment>6</maxfragment><minspeed>{speeds[0]}</minspeed>"
        f"<maxspeed>{speeds[1]}</maxspeed><pauselength>{pause}</pauselength></{mode}>"
    )
