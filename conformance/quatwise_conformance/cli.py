"""The entry point that releases up to 0.4.0 installed. The commands are in quatwise_cli."""

from quatwise_cli import main

__all__ = ["main"]
