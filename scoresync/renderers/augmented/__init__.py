"""Augmented scores: the Interlude model, and INScore's language over it."""
