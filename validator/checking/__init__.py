"""Runs a pack's rules over packages of submissions and words the findings."""
