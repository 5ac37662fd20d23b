"""The confidential pages: the overview, and one page for each participant."""
