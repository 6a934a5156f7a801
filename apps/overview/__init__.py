"""The state of things at a glance: the home page, a river, a section over the years, and search."""
