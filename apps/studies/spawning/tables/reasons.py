"""The lines of an account of redds, carcasses and live fish."""

from apps.analyses.account import Reason

SPECIES_ASSUMED = Reason("species-assumed", "have no species, and are taken to be of the one sought")
SPECIES_UNSURE = Reason(
    "species-unsure", "are counted under the species recorded, though the crew was unsure"
)
NOT_OF_SPECIES = Reason("no-species", "have no species, and cannot be taken to be of the one chosen")
PART_COVERED = Reason(
    "part-covered", "are of a visit that covered only part of its site, and were not scaled up to all of it"
)

ON_TRANSECTS = Reason("on-transects", "are of water that was sampled by transects")
IN_REACHES = Reason("in-reaches", "are of reaches that were searched whole, not of transects")
OFF_TRANSECT = Reason("off-transect", "were seen away from the transects")
FOUND_OFF_TRANSECT = Reason(
    "found-off-transect", "were seen away from the transects, and count as found but not towards the total"
)
DISTANCE_MISSING = Reason("no-distance", "are of transects where a redd's distance is missing")
NOT_FOLLOWED = Reason("not-revisited", "are of reaches where most redds were not revisited")
NOT_OPENED = Reason("not-opened", "were not dug open")

SAME_CARCASS = Reason("joined-by-tag", "were entered as new, but are an earlier carcass with the same tag")
UNKNOWN_TAG = Reason("unknown-tag", "were recovered with no record of tagging, and count as new")
PUT_BACK = Reason("put-back", "were left untagged, and may have been counted again by a later crew")

NOT_BY_EYE = Reason("not-by-eye", "were caught with gear, not counted by eye")
NOT_ALIVE = Reason("not-alive", "were dead or taken away")
YOUNG = Reason("young-fish", "are young fish, not spawners")
COUNT_NOT_COMPLETED = Reason("count-not-completed", "are of a count that was not completed")
AVERAGED = Reason("repeat-count", "are of repeated counts, which were averaged")
