from typing import Any, cast

from django import forms

from apps.pages.forms import NumberListField, RecordForm, every_field, reason_field
from apps.rivers.models import Section, Site, Species
from apps.surveys import protocol
from apps.surveys.models import Catch, Design, FieldRecord, Pass, SizeClass, Stratum, Survey, Visit


def species_choices(project_id: Any, first: set[str]) -> list[tuple[str, str]]:
    """The project's species, those in `first` at the top."""
    listed = [
        (str(pk), name) for pk, name in Species.objects.filter(project=project_id).values_list("id", "name")
    ]
    return sorted(listed, key=lambda choice: choice[0] not in first)


def sought_field(help_text: str) -> forms.MultipleChoiceField:
    return forms.MultipleChoiceField(widget=forms.CheckboxSelectMultiple, required=False, help_text=help_text)


def offer_species(form: RecordForm[Any]) -> None:
    project_id = form.instance.project_id
    lists = Survey.objects.filter(project=project_id).values_list("species_sought", flat=True)
    usual = {species for listed in (*lists, form.instance.species_sought) for species in listed}
    form.fields["species_sought"].choices = species_choices(project_id, usual)  # type: ignore[attr-defined]


class SurveyForm(RecordForm[Survey]):
    species_sought = sought_field(
        "A pass with none of a species sought is a zero. With none ticked, those recorded in this "
        "survey or an earlier one of the river are sought."
    )

    class Meta:
        model = Survey
        fields = [
            "name",
            "design",
            "start_date",
            "end_date",
            "season",
            "site_selection",
            "permitted_deaths",
            "species_sought",
            "counts_unlike_measured",
            "notes",
        ]

    def prepare(self) -> None:
        offer_species(self)

    def clean(self) -> dict[str, Any] | None:
        """A protocol is set once, and not again each year."""
        alike = Survey.objects.filter(
            project=self.instance.project_id, design=self.cleaned_data.get("design")
        )
        if not self.instance.version and (last := alike.first()) and last.field_rules:
            self.instance.field_rules = last.field_rules
            self.told.append(f"Its crews see and must fill in the same fields as in {last}. See Fields.")
        return super().clean()


class StratumForm(RecordForm[Stratum]):
    class Meta:
        model = Stratum
        fields = [
            "section",
            "name",
            "length_m",
            "area_m2",
            "units",
            "selection",
            "expansion_reason",
            "design",
        ]

    def prepare(self) -> None:
        if self.instance.version:
            del self.fields["section"]
        self.fields["expansion_reason"].help_text += " It holds for past and later surveys too."


class SizeClassForm(RecordForm[SizeClass]):
    class Meta:
        model = SizeClass
        fields = ["name", "from_length_mm", "survey"]

    def prepare(self) -> None:
        self.choices_of("survey").empty_label = "Every survey"


class FieldRecordForm(RecordForm[Any]):
    """Asks for a reason where the visit is approved."""

    instance: FieldRecord

    def prepare(self) -> None:
        if self.instance.version and self.instance.owning_visit.status == Visit.Status.APPROVED:
            self.fields["reason"] = reason_field()
        if self.usual:
            rules, kind = self.instance.owning_visit.survey.field_rules, self.instance._meta.label_lower
            asked = protocol.asked_for(rules, self.instance.project_id, kind)
            self.usual += [name for item in asked for name in item.names if name not in self.usual]


class VisitForm(FieldRecordForm):
    instance: Visit
    widths_m = NumberListField(
        label="Wetted widths (m)", required=False, help_text="With spaces between them."
    )
    species_sought = sought_field("Only if this visit differed from the survey.")

    class Meta:
        model = Visit
        fields = every_field(Visit, but=("survey", "section"))

    USUAL = (
        "site",
        "date",
        "stratum",
        "length_m",
        "widths_m",
        "area_m2",
        "crew",
        "water_temperature_c",
        "conductivity_us_cm",
        "notes",
    )

    def prepare(self) -> None:
        super().prepare()
        sites: dict[Section, list[tuple[Any, str]]] = {}
        in_order = Site.objects.order_by("section__river__name", "section__order", "river_km", "name")
        for site in in_order.filter(project=self.instance.project_id).select_related("section__river"):
            sites.setdefault(site.section, []).append((site.id, site.name))
        groups = [(f"{section.river}: {section}", listed) for section, listed in sites.items()]
        self.choices_of("site").widget.choices = [("", "Choose a site"), *groups]
        self.fields["length_m"].help_text = "Left empty, it is the site's usual length."
        strata = self.instance.survey.strata.select_related("section")
        if len(strata) > len({stratum.section_id for stratum in strata}) or (
            self.initial["stratum"] is None and self.instance.version
        ):
            self.choices_of("stratum").queryset = strata
        else:
            del self.fields["stratum"]
        if self.instance.survey.design != Design.REMOVAL:
            self.usual += [name for name in ("occasion", "purpose") if name not in self.usual]
        if self.instance.version:
            offer_species(self)
        else:
            del self.fields["species_sought"]

    def clean_stratum(self) -> Stratum | None:
        stratum: Stratum | None = self.cleaned_data["stratum"]
        site = self.cleaned_data.get("site")
        if stratum and site and "stratum" in self.changed_data and not stratum.admits(site):
            raise forms.ValidationError(f"This stratum is of another habitat: the site's is {site.habitat}.")
        return stratum


class PassForm(FieldRecordForm):
    class Meta:
        model = Pass
        fields = every_field(Pass, but=("visit",))

    USUAL = ("number", "status", "gear", "seconds", "effort_hours", "block_nets", "volts", "hertz", "notes")


class CatchForm(FieldRecordForm):
    instance: Catch

    class Meta:
        model = Catch
        fields = every_field(Catch)

    USUAL = ("fishing_pass", "species", "size_class", "count", "length_mm", "weight_g", "fate", "notes")

    def prepare(self) -> None:
        super().prepare()
        self.choices_of("fishing_pass").queryset = self.instance.owning_visit.passes.all()


def part_form(model: type[FieldRecord]) -> type[FieldRecordForm]:
    """A form for any other part of a visit, such as a mark or a redd. What it belongs to stays as it is."""
    links = [
        field for field in model.content_fields() if field.is_relation and field.related_model is not Species
    ]
    fields = every_field(model, but=tuple(field.name for field in links))
    return cast(type[FieldRecordForm], forms.modelform_factory(model, FieldRecordForm, fields=fields))


class SendBackForm(forms.Form):
    comment = forms.CharField(label="What should the crew look at?", widget=forms.Textarea, max_length=2000)
