"""What a crew recorded of its passes that goes against the removal model, and that it cannot allow for."""

from apps.analyses.account import Reason
from apps.studies.shared.tables.visits import FishedVisit
from apps.surveys.models import Pass

_BREACHED = Reason("nets-breached", "are of a site whose stop nets were breached, which is not allowed for")
_GEAR_CHANGED = Reason("gear-changed", "are of passes with different gear, which is not allowed for")
# Later passes are a little quicker, as there are fewer fish to net.
_UNEVEN_EFFORT = 2


def enter_doubts(fished: FishedVisit) -> None:
    passes, ledger = fished.passes, fished.ledger
    if len({one.gear for one in passes} - {""}) > 1:
        ledger.not_used(passes, _GEAR_CHANGED)
        fished.note("gear-changed", "The gear changed between passes, but the estimate assumes equal effort.")
    if any(one.block_nets == Pass.BlockNets.BREACHED for one in passes):
        ledger.not_used(passes, _BREACHED)
        fished.note("nets-breached", "A stop net was breached, but the estimate assumes a closed site.")
    seconds = [one.seconds for one in passes if one.seconds and one.seconds > 0]
    if seconds and max(seconds) > _UNEVEN_EFFORT * min(seconds):
        times = f"from {min(seconds):,.0f} to {max(seconds):,.0f} s"
        fished.note("uneven-effort", f"The passes took {times}, but removal assumes equal effort.")
