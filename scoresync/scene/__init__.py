"""The picture as data."""
