"""The rule language: parse, resolve, evaluate."""
