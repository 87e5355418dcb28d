"""The Apply section: change the rotations of the selection."""
