"""Show a match as text, as JSON, or as a page with plots."""
