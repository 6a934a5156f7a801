"""Rules that several studies use, each written once."""
