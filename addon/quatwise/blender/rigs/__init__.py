"""The Rig section: repair a rig while every clip keeps its motion."""
