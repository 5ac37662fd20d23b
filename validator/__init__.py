"""Decides whether a submission is right."""
