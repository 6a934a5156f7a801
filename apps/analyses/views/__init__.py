"""The pages of analyses: a survey's dashboard, the workbench, runs and the methods' help."""
