"""The Rotate section: turn the selection about its own origins."""
