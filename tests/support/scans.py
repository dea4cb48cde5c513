"""A clean page, as an office scanner gives it back."""

import numpy as np
from PIL import Image, ImageFilter

from tests.support import scores


def scanned(page, chance):
    """A JPEG: skewed by up to 1.5 degrees, blurred, grainy, and on unevenly lit grey paper."""
    turned = page.rotate(chance.uniform(-1.5, 1.5), Image.Resampling.BICUBIC, fillcolor=255)
    levels = np.asarray(turned.filter(ImageFilter.GaussianBlur(0.7)), np.float32)
    light = np.linspace(chance.uniform(0.7, 0.85), 0.8, page.width, dtype=np.float32)
    grain = np.random.default_rng(chance.randrange(999)).normal(0, 6, levels.shape)
    picture = Image.fromarray((30 + levels * light + grain).clip(0, 255).astype(np.uint8))
    return scores.image_bytes(picture, "JPEG", quality=70)
