"""From the records of a marking study to its tables: occasions, then captures, then histories or counts."""
