"""Age, growth and condition."""
