"""Start a Blender with no window, and run the add-on in it."""
