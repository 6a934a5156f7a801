"""Places and species."""
