"""Turns files into submissions."""
