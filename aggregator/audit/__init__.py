"""Proves a release safe, or blocks it. Nothing here may import the suppression."""
