"""Guido Music Notation."""
