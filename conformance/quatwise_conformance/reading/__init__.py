"""From bytes to text to checked YAML values."""
