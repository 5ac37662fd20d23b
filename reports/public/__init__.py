"""The public report, rendered from protected tables alone."""
