"""What the tables of sizes and ages and their calculations agree on."""

BY_KIND = ("species", "length_kind")
