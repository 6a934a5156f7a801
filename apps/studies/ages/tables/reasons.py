"""The lines in the account of measured and aged fish."""

from apps.analyses.account import Reason

NO_SPECIES = Reason("no-species", "have no species recorded")
NO_WEIGHT = Reason("no-weight", "were measured, but not weighed")
BULK_WEIGHT = Reason("bulk-weight", "were weighed in bulk")
NO_GROUP = Reason("no-group", "have no record of what they would be grouped by")
NOT_RECORDED = Reason("not-recorded", "have no record of what is compared")
MEAN_SIZE = Reason("mean-size", "were given one size as a batch")
IN_A_CLASS = Reason("counted-in-classes", "have a class but no length, and count only in the classes' shares")

NOT_SAMPLED = Reason("not-sampled", "were not sampled for age")
NOT_AGED_YET = Reason("not-aged-yet", "were sampled, but have no final age yet")
AGE_EXCLUDED = Reason("age-excluded", "have an age that was unreadable, or left out by a biologist")
OTHER_AGE = Reason("other-age", "have an age of another kind")
AGE_OF_A_COUNT = Reason("age-of-a-count", "are of a count that one sample cannot age")
OLDER = Reason("older-fish", "are older than 1")
STILL_BEING_READ = Reason("still-being-read", "have a sample that is still being read")
NOT_READ = Reason("not-read", "have a sample that nobody read")

NO_KEY = Reason("no-key", "are of a survey, season or kind of length in which none was aged")
UNAGED_CLASS = Reason("unaged-length-class", "are of a length class in which none was aged")
BY_LENGTH = Reason(
    "aged-by-length", "have no age of their own, and are taken to be like aged fish of that length"
)
LIKE_MEASURED = Reason("shared", "were only counted, and are taken to be like those measured on the visit")
