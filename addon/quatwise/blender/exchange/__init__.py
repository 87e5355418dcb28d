"""The Exchange section: rotations to and from other programs."""
