"""Stage 1: what each column of a table means, what must be asked, and what is set aside."""
