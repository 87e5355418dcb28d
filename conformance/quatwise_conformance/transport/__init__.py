"""Carry requests to an implementation, and its replies back."""
