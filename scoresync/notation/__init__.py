"""The score graph, its readers and its writer. No I/O."""
