"""Images on layers and scrollers: from the package, or sent as blobs."""

from scoresync.formats import images
from scoresync.formats.findings import ScoreError
from scoresync.formats.score_files import Files
from scoresync.formats.svg import is_svg
from scoresync.protocol.osc import ProtocolError
from scoresync.renderer.desk import Desk
from scoresync.score_types.canvas.command import Command, order, verb
from scoresync.score_types.canvas.motion import rescroll
from scoresync.score_types.canvas.objects import IMAGES, MAX_NAME_CHARACTERS, Size

MAX_SENT_PIXELS = 16_000_000
MAX_SENT_TAGS = 10_000
_QUICKLY_VERIFIED = 2_500_000


def upload(desk: Desk, name: str, data: bytes) -> None:
    """Whatever shows an image of that name shows the new one."""
    if not 0 < len(name) <= MAX_NAME_CHARACTERS + 1:
        raise ProtocolError(f"a name has 1 to {MAX_NAME_CHARACTERS} characters")
    desk.keep(name, data)
    file = "the blob"
    files = Files.lone(file, data)
    try:
        if is_svg(data[:1024]) and data.count(b"<") > MAX_SENT_TAGS:
            raise ScoreError(f"an SVG that is sent may have at most {MAX_SENT_TAGS:,} tags")
        width, height = images.image_size(files, file)
        if width * height > MAX_SENT_PIXELS:
            raise ScoreError(f"{width}x{height} is over the limit of {MAX_SENT_PIXELS:,} pixels")
        # The clock waits meanwhile. A stand that cannot decode a larger one shows it pink.
        if width * height <= _QUICKLY_VERIFIED or data.startswith(b"\x89PNG"):
            images.verify_image(files, file)
    except ScoreError as error:
        raise ProtocolError(str(error).replace(repr(file), file)) from None
    desk.put(IMAGES, name, (width, height))


def forget(desk: Desk, name: str) -> None:
    desk.put(IMAGES, name, None)
    desk.forget(name)


def private_name(item: str) -> str:
    """Of a blob that was sent straight to an object. No file in a package starts so."""
    return f"/{item}"


@verb("loadImage", "layer scroller", "image:image autosize:whole?", v16=True)
def load_image(command: Command, image: str | bytes, autosize: int = 0) -> None:
    desk, own = command.desk, private_name(command.name)
    if isinstance(image, bytes):
        upload(desk, own, image)
        image = own
    elif image != own:
        forget(desk, own)
    size = desk.conditions.table(IMAGES, Size).get(image)
    if size is None:
        picture = command.package.find(image)
        if picture is None:
            raise ProtocolError(
                f"there is no image {image!r:.80} in the score, nor an uploaded one"
            )
        image, size = picture.file, Size(*picture[1:])
        command.translation = [order(command.name, "loadImage", image, int(autosize != 0))]
    else:
        command.translation = [order(command.name, "clearImage")]
    command.change(image=image)
    if autosize:
        across = "strip" if command.item.kind == "scroller" else "width"
        rescroll(command, **{across: float(size[0]), "height": float(size[1])})


@verb("clearImage", "layer scroller", v16=True)
def clear_image(command: Command) -> None:
    forget(command.desk, private_name(command.name))
    command.change(image="")
