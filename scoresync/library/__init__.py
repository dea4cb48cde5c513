"""Scores on disk: packages, folders, images and the content store."""
