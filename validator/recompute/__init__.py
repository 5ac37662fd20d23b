"""Pure actuarial functions that rules call."""
