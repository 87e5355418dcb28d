"""Repair a rig while every clip keeps its motion."""
