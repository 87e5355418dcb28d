"""The Compose section: a list of steps, and their product."""
