"""Change whole clips: turn them, mirror them, and move their travel."""
