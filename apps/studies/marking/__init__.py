"""Mark and recapture: fish per site and section from marks, and tests of its assumptions."""
