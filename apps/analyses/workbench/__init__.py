"""Asking a new question, and reading, comparing and repeating its runs."""
