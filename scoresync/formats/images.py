"""Images, with their size checked before any pixel is decoded."""

import io
import math
import re
import struct
import warnings
from collections.abc import Iterator
from contextlib import contextmanager

from PIL import ExifTags, Image, ImageOps, UnidentifiedImageError

from scoresync.formats import limits, pdf, svg, tiff
from scoresync.formats.findings import ScoreError
from scoresync.formats.png_bands import can_band, png_bands
from scoresync.formats.score_files import Files

FORMATS = ("PNG", "JPEG", "GIF", "TIFF", "BMP", "WEBP")
SUFFIXES: tuple[str, ...] = (
    ".png",
    ".jpg",
    ".jpeg",
    ".gif",
    ".tif",
    ".tiff",
    ".bmp",
    ".webp",
    ".svg",
)
SUFFIXES += (".jfif", ".jpe", ".heic", ".heif")
_PAGE = re.compile(r"(.+)#([0-9]{1,9})")
_HEIF_BRANDS = (b"heic", b"heix", b"heim", b"heis", b"hevc", b"hevx", b"mif1", b"msf1")
_VECTOR_PIXELS, _VECTOR_SIDE = 16_000_000, 30_000
# Pillow's decoders report damage in all of these ways.
_DAMAGE = (
    OSError,
    SyntaxError,
    ValueError,
    TypeError,
    LookupError,
    EOFError,
    RuntimeError,
    struct.error,
)
_SIDEWAYS = (5, 6, 7, 8)

# Our own limit applies instead, and gives a message that names the file.
Image.MAX_IMAGE_PIXELS = None
warnings.filterwarnings("ignore", module=r"PIL\.")


def pages_in(files: Files, name: str) -> dict[str, tuple[int, int]]:
    """Each page's name as an image, with its size. Only a PDF or a TIFF has more than one."""
    sizes = _page_sizes(files, name)
    if sizes is None or (len(sizes) == 1 and tiff.is_tiff(files.head(name))):
        return {name: image_size(files, name)}
    return {f"{name}#{number}": size for number, size in enumerate(sizes, 1)}


def is_vector(files: Files, name: str) -> bool:
    """An SVG or a page of a PDF, which `draw_vector` draws at any size."""
    if page := _page_of(files, name):
        return not tiff.is_tiff(files.head(page[0]))
    return svg.is_svg(files.head(name))


def pdf_page(files: Files, name: str) -> tuple[str, int] | None:
    """The PDF and the number of the page, if that image is one."""
    return _page_of(files, name) if is_vector(files, name) else None


def draw_vector(files: Files, name: str, zoom: float = 1.0) -> Image.Image:
    width, height = image_size(files, name)
    size = _affordable(width * zoom, height * zoom)
    if page := _page_of(files, name):
        return pdf.draw_page(files, *page, size)
    return svg.draw_svg(name, svg.read_svg(name, files.read(name)), size)


def image_size(files: Files, name: str) -> tuple[int, int]:
    if page := _page_of(files, name):
        sizes = _page_sizes(files, page[0]) or []
        if not 0 < page[1] <= len(sizes):
            raise ScoreError(f"{page[0]!r} has no page {page[1]}")
        return sizes[page[1] - 1]
    if is_vector(files, name):
        return svg.natural_size(svg.read_svg(name, files.read(name)))
    with _opened(files, name) as image:
        # Without "exif" in the header, asking a PNG for it would decode the whole image.
        turned = "exif" in image.info and image.getexif().get(ExifTags.Base.Orientation)
        return (image.height, image.width) if turned in _SIDEWAYS else image.size


def image_format(files: Files, name: str) -> str:
    if is_vector(files, name):
        return "vector"
    with _opened(files, name) as image:
        return image.format or ""


def verify_image(files: Files, name: str) -> None:
    """Finds a cut or damaged file at a small part of the cost of decoding it."""
    if _page_of(files, name):
        return  # listing the pages has read all that can be read cheaply
    if is_vector(files, name):
        image_size(files, name)
        return
    with _opened(files, name) as image:
        if image.format == "PNG":
            image.verify()
        elif image.format != "HEIF":  # which has no quick way
            image.draft("L", (1, 1))
            image.load()


def decode_image(files: Files, name: str) -> Image.Image:
    """Upright, and in one of the modes L, RGB and RGBA."""
    if is_vector(files, name):
        return draw_vector(files, name)
    if page := _page_of(files, name):
        _check_size(name, *image_size(files, name))
        with _reporting(name):
            return _plain_mode(tiff.decode_page(files, *page))
    with _opened(files, name, whole=True) as image:
        turned = "exif" in image.info
        image.load()
        if turned:
            ImageOps.exif_transpose(image, in_place=True)
        return _plain_mode(image)


def grey_on_white(image: Image.Image) -> Image.Image:
    if image.mode == "RGBA":
        image = Image.alpha_composite(Image.new("RGBA", image.size, "white"), image)
    return image.convert("L")


def grey_image(files: Files, name: str, long_side: int) -> Image.Image:
    width, height = image_size(files, name)
    zoom = long_side / max(width, height)
    image = draw_vector(files, name, zoom) if is_vector(files, name) else decode_image(files, name)
    size = max(round(width * zoom), 1), max(round(height * zoom), 1)
    is_drawn = abs(image.width - size[0]) + abs(image.height - size[1]) < 4
    return grey_on_white(image).resize(image.size if is_drawn else size, Image.Resampling.BICUBIC)


def decode_bands(files: Files, name: str) -> Iterator[Image.Image]:
    """The image from the top down: in bands if it is an ordinary PNG, and otherwise whole."""
    if not is_vector(files, name) and not _page_of(files, name):
        with _opened(files, name) as image, files.open(name) as stream:
            if "exif" not in image.info and can_band(stream.read(29)):
                stream.seek(0)
                yield from map(_plain_mode, png_bands(stream))
                return
    yield decode_image(files, name)


def _page_of(files: Files, name: str) -> tuple[str, int] | None:
    match = None if name in files else _PAGE.fullmatch(name)
    return (match[1], int(match[2])) if match else None


def _page_sizes(files: Files, name: str) -> list[tuple[int, int]] | None:
    head = files.head(name)
    if tiff.is_tiff(head):
        with _reporting(name):
            return tiff.page_sizes(files, name)
    if pdf.is_pdf(head):
        return pdf.page_sizes(files, name)
    if name.lower().endswith(".pdf") and not head.startswith((b"\x89PNG", b"\xff\xd8")):
        raise ScoreError(f"{name!r} is not a PDF, whatever its name says")
    return None


def _affordable(width: float, height: float) -> tuple[int, int]:
    shrink = min(math.sqrt(_VECTOR_PIXELS / (width * height)), _VECTOR_SIDE / max(width, height), 1)
    return max(round(width * shrink), 1), max(round(height * shrink), 1)


def _plain_mode(image: Image.Image) -> Image.Image:
    if image.mode.startswith("I"):
        return image.convert("I").point(lambda level: level / 257).convert("L")
    grey = image.mode in ("1", "L")
    mode = "RGBA" if image.has_transparency_data else "L" if grey else "RGB"
    return image if image.mode == mode else image.convert(mode)


@contextmanager
def _opened(files: Files, name: str, whole: bool = False) -> Iterator[Image.Image]:
    with io.BytesIO(files.read(name)) if whole else files.open(name) as stream, _reporting(name):
        head = stream.read(12)
        is_heif = head[4:8] == b"ftyp" and head[8:] in _HEIF_BRANDS
        image = Image.open(stream, formats=_heif_formats(name) if is_heif else FORMATS)
        _check_size(name, *image.size)
        yield image


def _heif_formats(name: str) -> tuple[str, ...]:
    try:
        import pillow_heif  # large, and needed only for a phone's photographs
    except ImportError:
        raise ScoreError(
            f"{name!r} is a HEIC photograph: install pillow-heif, or save it as a JPEG"
        ) from None
    pillow_heif.register_heif_opener(thumbnails=False, depth_images=False, aux_images=False)
    return ("HEIF",)


@contextmanager
def _reporting(name: str) -> Iterator[None]:
    try:
        yield
    except UnidentifiedImageError:
        kinds = ", ".join((*FORMATS, "HEIC", "SVG"))
        raise ScoreError(f"{name!r} is not an image: use one of {kinds}") from None
    except _DAMAGE as error:
        raise ScoreError(f"the image {name!r} is damaged: {error}") from None


def _check_size(name: str, width: int, height: int) -> None:
    if (
        width * height > limits.MAX_IMAGE_PIXELS
        or width > limits.MAX_IMAGE_WIDTH
        or height > limits.MAX_IMAGE_HEIGHT
    ):
        raise ScoreError(
            f"the image {name!r} is too large at {width}x{height}: the limit is "
            f"{limits.MAX_IMAGE_PIXELS:,} pixels, {limits.MAX_IMAGE_WIDTH:,} wide and "
            f"{limits.MAX_IMAGE_HEIGHT:,} high"
        )
