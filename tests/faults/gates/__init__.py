"""Places in real work at which a process waits, so that a test can strike at a known moment."""
