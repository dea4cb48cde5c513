"""Scenes to pixels and to SVG."""
