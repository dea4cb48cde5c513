"""The limits on a score's files. docs/scores.md states them to users."""

MIB = 2**20

MAX_PACKAGE_BYTES = 1024 * MIB
MAX_FILE_BYTES = 512 * MIB
MAX_FILES = 10_000
MAX_ZIP_DIRECTORY_BYTES = 4 * MIB

# Blank pages compress enormously, so the ratio counts only once real space is at stake.
MAX_COMPRESSION_RATIO = 200
RATIO_APPLIES_ABOVE_BYTES = 64 * MIB

MAX_XML_BYTES = 1 * MIB
MAX_XML_DEPTH = 32
MAX_TEXT_CHARACTERS = 1000
MAX_PARTS = 256

MAX_IMAGE_PIXELS = 250_000_000
MAX_IMAGE_HEIGHT = 20_000
MAX_IMAGE_WIDTH = 1_000_000
