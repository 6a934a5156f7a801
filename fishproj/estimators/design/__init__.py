"""Survey design: what to sample, and whether a plan will work."""
