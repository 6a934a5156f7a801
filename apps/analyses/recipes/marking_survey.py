"""Section totals from marked fish, joined with any strata fished by removal."""

from collections import defaultdict

from django import forms

from apps.analyses.asking import Ask
from apps.analyses.chains.capture_check import add_capture_check
from apps.analyses.chains.marked_sites import estimate_sites
from apps.analyses.chains.tagged_fish import follow_tags, restate_totals
from apps.analyses.chains.totals import add_totals, site_estimates
from apps.analyses.contents import Columns, Inputs
from apps.analyses.dashboard.marks import marks_context
from apps.analyses.inputs import VisitsForm
from apps.analyses.overrides import OVERRIDABLE, OverridesField
from apps.analyses.recipes import Bench, Recipe, Route
from apps.analyses.tables import Row, as_columns, as_rows
from apps.analyses.tables.marking.occasions import Extent, occasions_field
from apps.analyses.tables.marking.survey import marking_tables
from apps.analyses.tables.site_keys import BY_CLASS
from apps.surveys.models import Design, Survey
from fishproj.estimators import Result
from fishproj.estimators.core import Axis, Chart, Findings, Layer

_TOGETHER = "mark-recapture"
_PLACE = ("species", "section", "stratum", "site")


class MarkingSurveyForm(VisitsForm):
    extent = forms.ChoiceField(
        label="The fishing covered",
        choices=Extent.choices,
        initial=Extent.SITES.value,
        help_text="Choose all the water if the sites are only the places where fish were handled.",
    )
    occasions = occasions_field()
    overrides = OverridesField()

    def prepare(self) -> None:
        for name in ("surveys", "sections", "first_date", "last_date"):
            del self.fields[name]
        if survey := self.analysis.survey:
            sites = self.fields["left_out"]
            sites.queryset = sites.queryset.filter(id__in=survey.visits.values("site"))  # type: ignore[attr-defined]
        super().prepare()


def gather(ask: Ask) -> Inputs:
    return marking_tables(ask, follow_tags=ask.analysis.method == _TOGETHER)


def compute(inputs: Inputs, bench: Bench) -> Result:
    found, tables = Findings(), inputs.tables
    marked = as_rows(tables.get("marked-sites", {}))
    followed = follow_tags(found, bench, marked, tables.get("tagged-fish", {}), inputs.options["overrides"])
    by_marks = followed.rows + estimate_sites(
        found, bench, followed.left, tables, lend=bench.analysis.method == _TOGETHER
    )
    by_passes = _by_passes(found, bench, tables.get("passes"))
    _by_passes(found, bench, tables.get("repeat-passes"), keep_estimates=True)
    if by_marks or by_passes:
        explained = len(found.warnings)
        add_totals(
            found, bench, as_columns(by_marks + by_passes), tables["sections"], tables.get("fish"), "void"
        )
        # Each site without an estimate has been given its own reason.
        found.warnings[explained:] = [
            one
            for one in found.warnings[explained:]
            if one.code != "insufficient-data" or "site" not in one.group
        ]
        restate_totals(found, followed, marked, by_passes, bench.analysis.confidence)
    found.charts += _occasion_charts(as_rows(tables.get("occasions", {})))
    add_capture_check(found, bench, tables)
    return found.result(bench.analysis.method)


def _by_passes(
    found: Findings, bench: Bench, passes: Columns | None, *, keep_estimates: bool = False
) -> list[Row]:
    """The removal sites' figures. Their totals are made afterwards, along with those of the marked sites."""
    if not passes:
        return []
    result = bench.run("section-removal", {"passes": passes}, BY_CLASS)
    found.estimates += [
        estimate
        for estimate in result.estimates
        if "site" in estimate.group and (keep_estimates or estimate.quantity == "capture_probability")
    ]
    found.warnings += [warning for warning in result.warnings if {"site", "pool"} & warning.group.keys()]
    return as_rows(site_estimates(passes, result))


def _occasion_charts(occasions: list[Row]) -> list[Chart]:
    by_site = defaultdict(list)
    for row in occasions:
        by_site[tuple(row[name] for name in _PLACE)].append(row)
    return [
        Chart(
            "Catch by occasion",
            Axis("Occasion", "category"),
            Axis("Fish caught", from_zero=True),
            tuple(
                Layer("stacked", label, [str(row["occasion"]) for row in rows], [row[column] for row in rows])
                for column, label in (("new", "New to the site"), ("recaptured", "Recaptured"))
            ),
            dict(zip(_PLACE, key, strict=True)),
        )
        for key, rows in by_site.items()
    ]


def _applies(survey: Survey) -> bool:
    """A snorkel survey has its own section totals."""
    return Design.MARK_RECAPTURE in survey.designs and survey.design != Design.SNORKEL


_STEPS = ("petersen", "closed-capture", "section-removal", "section-total")
_SETTLED = (
    *("section-total:failed-sites", "petersen:interval", "closed-capture:interval"),
    *(f"two-event:{name}" for name in (*OVERRIDABLE, "interval", "replicates")),
)
_CLOSED = (
    "The figures assume that no fish entered or left between the occasions, and that every mark was kept and "
    "noticed. Marked fish that leave, or marks that are missed, make them too high."
)

RECIPE = Recipe(
    title="Fish in each section, from marks",
    automatic_for=_applies,
    by_section=True,
    methods={
        _TOGETHER: Route(
            "Mark and recapture: tagged fish of two events over all sections together, other marks site by "
            "site",
            ("two-event", *_STEPS),
            _CLOSED,
            _SETTLED,
        ),
        "mark-recapture-by-site": Route(
            "Mark and recapture, each site by itself: runs low where recaptures are few",
            _STEPS,
            _CLOSED,
            _SETTLED,
        ),
    },
    form=MarkingSurveyForm,
    gather=gather,
    compute=compute,
    template="analyses/marks.html",
    context=marks_context,
)
