"""The lines in the account of tagged fish. Each handling or reading of a fish is a record."""

from apps.analyses.account import Reason

NO_TAG = Reason("no-tag", "have no numbered tag")
TAG_LOST = Reason("tag-loss", "have lost the tag that would tell which fish it was")
NO_CODE = Reason("no-code", "have a tag, but no code that tells one fish")
RESET_CLOCK = Reason("reset-clock", "were read by a clock that was reset, and so have no true date")
UNKNOWN_TAG = Reason("unknown-tag", "have a tag with no tagging among these visits")
OTHER_SPECIES = Reason("tagged-as-other-species", "were tagged as another species")
BEFORE_TAGGING = Reason("read-before-tagging", "were read before the tag was given")
AFTER_DEATH = Reason("read-after-death", "were read after the fish had died or been kept")
NO_TAGGED_LENGTH = Reason("no-length", "were not measured at tagging")
OTHER_TAGGED_LENGTH = Reason("other-length", "were not of the chosen lengths at tagging")
NOT_RELEASED = Reason("not-released", "were not released after tagging")

NO_OCCASION = Reason("outside-occasions", "were handled on none of the occasions")
OUT_OF_ORDER = Reason(
    "occasion-order", "were read on an occasion before that of tagging, or after that of death"
)
SAME_OCCASION = Reason("same-occasion", "were handled again within one occasion, which counts once")

NOT_SEEN_AGAIN = Reason("not-seen-again", "were tagged and not seen again")
SAME_DAY = Reason("same-day", "were seen again only on the day or night of tagging")
ONLY_TRAPPED = Reason("only-trapped", "were seen again only at traps or dams")
OTHER_HANDLING = Reason("other-handling", "were handled at other times than those that are compared")
TOO_SOON = Reason("short-interval", "were measured again within a week, too soon to show growth")

NOT_FIRST_DETECTION = Reason("other-handling", "were neither a tagging nor a first reading at a trap or dam")
AT_A_TRAP = Reason("traps", "were handled or tagged at a trap or dam")
TAGGED_OUTSIDE = Reason("outside-occasions", "were tagged on none of the occasions")
TAGGED_LAST = Reason("tagged-last", "were tagged on the last occasion")
NOT_A_MOVE = Reason("other-handling", "were neither a tagging nor a first recapture on a later occasion")
