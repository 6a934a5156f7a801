"""From redds to fry: losses in the gravel, hatch dates, early survival, and the stock synthesis."""
