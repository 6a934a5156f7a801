"""Stage 3: places, species and visits are found in the project, or planned."""
