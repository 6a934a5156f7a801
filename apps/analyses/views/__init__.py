"""The pages of the workbench, of runs and of the methods' help."""
