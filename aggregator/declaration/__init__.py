"""A pack's report.toml: what it may say, and what it means."""
