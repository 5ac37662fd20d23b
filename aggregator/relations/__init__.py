"""Finds the combinations of published sums that an attacker could form, so that each is protected too."""
