"""What the tables of marked fish and their calculations agree on."""

# These need only each occasion's catch and recaptures, which one mark for all occasions gives.
ONE_MARK_ESTIMATORS = ("darroch-mt", "m0", "schnabel", "schumacher-eschmeyer")
# Sections that were marked lean on each other, as the sites of a removal pool do.
POOL = "Marked fish"
TOGETHER = "mark-recapture"
