"""Decides what to pool and what to withhold. The audit checks the outcome with code of its own."""
