"""Pages: still pages, crossed by a cursor in time or turned by hand."""
