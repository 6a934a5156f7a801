"""Fish past a trap or dam, from daily counts and the share that is counted."""
