"""What leaves Fishproj as a file."""
