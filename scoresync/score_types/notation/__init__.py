"""The Notation type: staff notation, engraved on each stand, with pages that turn themselves."""
