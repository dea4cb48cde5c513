"""Rodinia: four streams of notation, generated as four conductors steer them."""
