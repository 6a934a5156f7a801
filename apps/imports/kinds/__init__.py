"""The kinds of table that can be imported, a module each."""
