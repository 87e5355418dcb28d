"""The files that engines read: add takes to one, and read it back."""
