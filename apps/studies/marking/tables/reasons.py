"""The lines of an account that the tables of marked fish have."""

from apps.analyses.account import Reason

NOT_MARKED = Reason("not-marked", "are of a species of which none was marked")
LATER_OCCASION = Reason("later-occasions", "are of occasions after the second")
FISHED_ONCE = Reason("fished-once", "are of a site that was fished on only one occasion")
MARKS_UNUSABLE = Reason("marks-left-out", "are of a site whose recaptures cannot be told from other fish")
SURPLUS = Reason("too-many-recaptures", "are of a site with more recaptures than marked fish")
ONE_MARK = Reason("one-mark", "are of a site whose marks do not tell when each fish was caught")
NOT_TAGGED = Reason("not-tagged", "are of a river without two occasions of tagged fish")
BEYOND_LIMITS = Reason("length-limits", "are not known to be of the lengths that a biologist chose")
NOT_CHECKED = Reason("not-checked", "are of a site with no check of the water beside it")
STRAYED = Reason("strayed", "are marked fish that were caught beside their site")
NO_STRAY = Reason("no-stray", "were caught beside a site, and add no marked fish that left it")
