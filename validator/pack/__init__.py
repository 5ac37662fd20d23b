"""Reads an exercise pack: layouts, parameters, and the text of its quantities and rules."""
