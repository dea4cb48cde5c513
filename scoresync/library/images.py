"""Images, with their size checked before any pixel is decoded."""

import io
import struct
import warnings
from collections.abc import Iterator
from contextlib import contextmanager

from PIL import ExifTags, Image, ImageOps, UnidentifiedImageError

from scoresync.library import limits
from scoresync.library.files import Files
from scoresync.library.findings import ScoreError
from scoresync.library.png_bands import can_band, png_bands

FORMATS = ("PNG", "JPEG", "GIF", "TIFF", "BMP", "WEBP")
SUFFIXES = (".png", ".jpg", ".jpeg", ".gif", ".tif", ".tiff", ".bmp", ".webp")
_SIDEWAYS = (5, 6, 7, 8)

# Our own limit applies instead, and gives a message that names the file.
Image.MAX_IMAGE_PIXELS = None
warnings.filterwarnings("ignore", module=r"PIL\.")


def image_size(files: Files, name: str) -> tuple[int, int]:
    with _opened(files, name) as image:
        # Without "exif" in the header, asking a PNG for it would decode the whole image.
        turned = "exif" in image.info and image.getexif().get(ExifTags.Base.Orientation)
        return (image.height, image.width) if turned in _SIDEWAYS else image.size


def image_format(files: Files, name: str) -> str:
    with _opened(files, name) as image:
        return image.format or ""


def verify_image(files: Files, name: str) -> None:
    """Finds a cut or damaged file at a small part of the cost of decoding it."""
    with _opened(files, name) as image:
        if image.format == "PNG":
            image.verify()
        else:
            image.draft("L", (1, 1))
            image.load()


def decode_image(files: Files, name: str) -> Image.Image:
    """Upright, and in one of the modes L, RGB and RGBA."""
    with _opened(files, name, whole=True) as image:
        turned = "exif" in image.info
        image.load()
        if turned:
            ImageOps.exif_transpose(image, in_place=True)
        return _plain_mode(image)


def decode_bands(files: Files, name: str) -> Iterator[Image.Image]:
    """The image from the top down: in bands if it is an ordinary PNG, and otherwise whole."""
    with _opened(files, name) as image, files.open(name) as stream:
        if "exif" not in image.info and can_band(stream.read(29)):
            stream.seek(0)
            yield from map(_plain_mode, png_bands(stream))
            return
    yield decode_image(files, name)


def _plain_mode(image: Image.Image) -> Image.Image:
    if image.mode.startswith("I"):
        return image.convert("I").point(lambda level: level / 257).convert("L")
    grey = image.mode in ("1", "L")
    mode = "RGBA" if image.has_transparency_data else "L" if grey else "RGB"
    return image if image.mode == mode else image.convert(mode)


@contextmanager
def _opened(files: Files, name: str, whole: bool = False) -> Iterator[Image.Image]:
    with io.BytesIO(files.read(name)) if whole else files.open(name) as stream:
        try:
            image = Image.open(stream, formats=FORMATS)
            _check_size(name, *image.size)
            yield image
        except UnidentifiedImageError:
            raise ScoreError(f"{name!r} is not an image: use one of {', '.join(FORMATS)}") from None
        # Pillow's decoders report damage in all of these ways.
        except (OSError, SyntaxError, ValueError, TypeError, LookupError, struct.error) as error:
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
