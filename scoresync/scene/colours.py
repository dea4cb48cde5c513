"""Dark mode, for colours and for pixels alike."""

from functools import lru_cache

import numpy as np
from numpy.typing import NDArray

from scoresync.scene.nodes import Colour


def is_dark(colour: Colour) -> bool:
    return max(colour) + min(colour) < 255


@lru_cache(maxsize=1024)
def night(colour: Colour) -> Colour:
    red, green, blue = night_pixels(np.array(colour, np.uint8)).tolist()
    return red, green, blue


def night_pixels(pixels: NDArray[np.uint8]) -> NDArray[np.uint8]:
    """Turns lightness over and keeps hue, since "the red line" must stay red.

    Strong colours are lifted towards white: pure blue on black cannot be read.
    """
    red, green, blue = (pixels[..., channel].astype(np.int16) for channel in range(3))
    most = np.maximum(np.maximum(red, green), blue)
    least = np.minimum(np.minimum(red, green), blue)
    turned = pixels.copy()
    for index, channel in enumerate((red, green, blue)):
        turned[..., index] = channel + 255 - most - least + (most - channel) * 5 // 16
    return turned
