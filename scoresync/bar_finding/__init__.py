"""Finds the bars on pages of music, and numbers them."""
