"""Read and write Blender's objects, bones and curves."""
