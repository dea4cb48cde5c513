"""A part as a PDF, with what has been written on it. `part_pdf.py` is the way in."""
