"""Renders pages, charts and workbooks."""
