"""The Talking Board: rings that roam over a drifting collage."""
