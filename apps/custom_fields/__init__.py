"""The fields that a project defines for itself. Pages call them own fields."""
