"""What the table of days and its calculation agree on."""

KINDS = ("section", "site", "species", "size_class")
