"""Rotations as other programs write them. Nothing here needs Blender."""
