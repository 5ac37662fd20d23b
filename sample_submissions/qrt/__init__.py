"""Builds a consistent set of Solvency II templates from an insurer's position."""
