"""The REST API. It stands above the other apps, and none of them imports it."""
