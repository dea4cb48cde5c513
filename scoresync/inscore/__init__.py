"""The interpreter of augmented scores: the Interlude model, and INScore's language. No I/O."""
