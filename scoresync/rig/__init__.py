"""The rest of a stage: Ableton Link, MIDI, recordings and video."""
