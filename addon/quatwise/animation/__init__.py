"""Keys and curves as arrays. Nothing here needs Blender."""
