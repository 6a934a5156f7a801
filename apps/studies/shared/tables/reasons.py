"""The lines of an account that several studies have."""

from apps.analyses.account import Reason

NOT_A_SAMPLE = Reason("not-a-sample", "are of a habitat inventory, or a check beside the site")
NO_STRATUM = Reason("no-stratum", "are of a visit that is in none of its section's strata")
OTHER_DESIGN = Reason("other-design", "are of water that was surveyed in another way")
NOT_SOUGHT = Reason("not-sought", "are of a species that their visit did not seek")
PASS_NOT_COMPLETED = Reason("pass-not-completed", "are of a pass that was not completed, or came after one")
TAG_READS = Reason("tag-reads", "were only detected by a tag reader")
LATER_PASS = Reason("later-pass", "are of passes after the first")
FIRST_PASS_ONLY = Reason("first-pass", "are of later passes that a biologist left out")

SHARED = Reason("shared", "were only counted, and are shared among classes like those measured")
CLASSED_BY_WEIGHT = Reason("classed-by-weight", "have no length or stage, and are classed by their weight")
CLASSED_BY_LENGTH = Reason("classed-by-length", "are classed by their length, not by the stage recorded")
UNCLASSED = Reason("unclassed", "have no size class, and count as unclassed")
UNLIKE_MEASURED = Reason("unlike-measured", "were only counted, and are said to be unlike those measured")
PART_COVERED = Reason("part-covered", "are of a site that was covered in part, and stand for that part of it")
PART_MEASURED = Reason(
    "part-measured", "are of a site that was covered in part, whose size as measured is taken to be that part"
)
REPEAT_VISIT = Reason("repeat-visit", "are of a repeat visit, which has its own figure and is in no total")
COUNT_ESTIMATED = Reason("count-estimated", "were estimated by the crew, and are taken as an exact count")
