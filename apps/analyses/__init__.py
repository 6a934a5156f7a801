"""The engine: saved questions, their runs, staleness, storage and the workbench. It knows no study."""
