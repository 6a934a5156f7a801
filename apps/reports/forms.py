from django import forms
from django.db.models import OuterRef, Q, Subquery

from apps.accounts.models import User
from apps.analyses.models import Analysis, Estimate
from apps.analyses.registry import recipes_of_parts
from apps.pages.forms import RecordForm
from apps.reports.issuing import issue
from apps.reports.models import Report
from apps.rivers.models import River, Species


def ticks(label: str, help_text: str) -> forms.MultipleChoiceField:
    return forms.MultipleChoiceField(
        label=label, help_text=help_text, required=False, widget=forms.CheckboxSelectMultiple
    )


class ReportForm(RecordForm[Report]):
    """For agency staff: approved data and shared analyses. Saving issues an edition."""

    rivers = ticks("Rivers", "With none ticked, all.")
    species = ticks("Species", "With none ticked, all.")
    analyses = ticks("Further analyses", "The surveys' own are always in.")

    class Meta:
        model = Report
        fields = ["title", "first_year", "last_year", "rivers", "species", "analyses", "text"]
        help_texts = {
            "first_year": "A survey is of the year in which it starts. Left empty, from the earliest."
        }
        widgets = {"title": forms.TextInput({"class": "across"})}

    def prepare(self) -> None:
        project = self.instance.project_id
        analyses = Analysis.objects.filter(project=project, automatic=False).exclude(
            recipe__in=recipes_of_parts()
        )
        # Asked for the next in order, the database uses its index. With Exists it reads every figure.
        onward = Estimate.objects.filter(species__gte=OuterRef("pk")).order_by("species_id").values("species")
        species = Species.objects.filter(project=project, id=Subquery(onward[:1]))
        if "include_provisional" not in self.fields:
            released = Estimate.objects.filter(Estimate.RELEASED or Q())
            analyses = analyses.filter(shared=True)
            estimated = [one.id for one in species if released.filter(species=one).exists()]
        else:
            estimated = [one.id for one in species]
        offered = {
            "rivers": River.objects.filter(project=project),
            "species": Species.objects.filter(project=project, id__in=[*estimated, *self.instance.species]),
            "analyses": analyses,
        }
        for name, records in offered.items():
            if choices := [
                (str(one.id), f"{one}{'' if getattr(one, 'shared', True) else ' (not shared)'}")
                for one in records
            ]:
                self.fields[name].choices = choices  # type: ignore[attr-defined]
            else:
                del self.fields[name]

    def after_save(self, record: Report, by: User) -> None:
        issue(record, by=by)


class StaffReportForm(ReportForm):
    class Meta(ReportForm.Meta):
        fields = [*ReportForm.Meta.fields, "include_provisional"]

    def clean(self) -> None:
        data = self.cleaned_data
        private = Analysis.objects.filter(id__in=data.get("analyses", ()), shared=False).first()
        if private and not data.get("include_provisional"):
            self.add_error("analyses", f'Agency staff will see this report, so share "{private}" first.')
