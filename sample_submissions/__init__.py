"""Synthetic markets, valued by code that shares nothing with the checks."""
