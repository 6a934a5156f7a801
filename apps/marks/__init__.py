"""Tags and batch marks."""
