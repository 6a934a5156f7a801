"""Tagged fish as events, occasions and capture histories."""

from apps.analyses.asking import Ask
from apps.analyses.contents import Inputs
from apps.analyses.sources import Source
from apps.analyses.tables.histories import Occasions, history_tables
from apps.analyses.tables.tagged_fish import no_tags, read_tagged_fish
from apps.analyses.tagging_forms import HistoriesForm
from fishproj.estimators import Table
from fishproj.estimators.core.formulas import parse_formula
from fishproj.estimators.survival.capture_histories import capture_histories


def gather(ask: Ask) -> Inputs:
    fish, method = read_tagged_fish(ask), ask.analysis.method
    if not fish:
        return ask.inputs({})
    options = ask.analysis.options.get(method, {})
    formulas = [parse_formula(options[part]) for part in ("survival", "recapture") if part in options]
    needed = {name for formula in formulas for name in formula.variables}
    if method == "cjs-compare" and any(one.tagging.length_mm for one in fish):
        # Its formulas are in a table of the biologist's, which is read later.
        needed.add("length_mm")
    occasions = Occasions.chosen(ask, fish)
    tables = history_tables(ask, fish, occasions, needed)
    listed = "; ".join(f"{number}, {name}" for number, name in enumerate(occasions.names, 1))
    ask.note("occasions", f"The occasions are: {listed}.")
    if method != "capture-histories":
        ask.notes += capture_histories(Table(tables["events"]), Table(tables["occasions"])).warnings
    return ask.inputs(tables, by=("species",))


SOURCE = Source(
    title="Tagged fish",
    feeds={
        "capture-histories": ("events", "occasions"),
        "cjs-goodness-of-fit": ("histories",),
        "cjs-compare": ("histories",),
        "cjs": ("histories",),
    },
    gather=gather,
    obstacle=no_tags,
    form=HistoriesForm,
)
