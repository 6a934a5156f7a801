"""The endpoints, a module for each area. `apps.api.urls` gives them their addresses."""
