"""A simulated project to try Fishproj on."""
