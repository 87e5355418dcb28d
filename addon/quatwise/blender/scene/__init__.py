"""Objects, bones and clips as Blender has them, and whose an action is."""
