"""The inputs that a biologist may choose."""
