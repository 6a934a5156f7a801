"""Pages for planning surveys, and for entering and reviewing their visits."""
