"""The Clip section: change whole actions."""
