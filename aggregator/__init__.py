"""Turns accepted submissions into tables that are safe to publish."""
