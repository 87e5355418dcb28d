"""Known faults: the file that lists them, and what has changed since it was written."""
