"""Users' files, read and written: packages, images, PDFs, cue sheets and the rest."""
