from copy import copy

from django import forms

from apps.accounts.models import User
from apps.pages.forms import ListField, RecordForm
from apps.records import write
from apps.rivers.models import River, Section, Site, Species
from apps.rivers.signals import site_moved


class RiverForm(RecordForm[River]):
    class Meta:
        model = River
        fields = ["name", "notes"]


class LabelsField(ListField):
    def prepare_value(self, value: object) -> object:
        pairs = [f"{name}: {text}" for name, text in value.items()] if isinstance(value, dict) else value
        return super().prepare_value(pairs)


class SectionForm(RecordForm[Section]):
    labels = LabelsField(
        required=False, help_text="To group sections by, like basin: Tay, population: spring."
    )

    size_change = forms.ChoiceField(
        label="If you change its size, what is that?",
        choices=Section.SizeChange.choices,
        widget=forms.RadioSelect,
        required=False,
    )
    expansion_reason = forms.CharField(
        label="Why its hand-picked sites stand for all of it",
        max_length=500,
        required=False,
        help_text="Until you give a reason, its surveys have densities and no totals. It holds for them all.",
    )

    class Meta:
        model = Section
        fields = ["name", "order", "length_m", "width_m", "start_km", "end_km", "labels", "notes"]

    def prepare(self) -> None:
        self._stored = copy(self.instance)
        if self.instance.version and self.instance.known_length_m and self.instance.strata.exists():
            self.order_fields(["name", "order", *Section.SIZES, "size_change"])
        else:
            del self.fields["size_change"]
        strata = self.instance.strata.select_related("survey") if self.instance.version else ()
        self._unconfirmed = [one for one in strata if not one.may_expand]
        # Each of several series is confirmed in one of its surveys' frames.
        if len({(one.name, one.effective_design) for one in self._unconfirmed}) != 1:
            del self.fields["expansion_reason"]

    def after_save(self, record: Section, by: User) -> None:
        if reason := self.cleaned_data.get("expansion_reason"):
            stratum = record.strata.get(id=self._unconfirmed[0].id)
            stratum.expansion_reason = reason
            write.save(stratum, by=by)

    def moving_figures(self) -> list[str]:
        is_correction = self.cleaned_data.get("size_change") == Section.SizeChange.CORRECTION
        return [name for name in Section.SIZES if name in self.changed_data and is_correction]

    def _post_clean(self) -> None:
        super()._post_clean()
        if meaning := self.cleaned_data.get("size_change"):
            self.instance.size_change = meaning
        elif "size_change" in self.cleaned_data and self._stored.is_resized_in(self.instance):
            self.add_error(
                "size_change", "Surveys used the old size. Was it wrong, or has the section changed?"
            )

    def clean_labels(self) -> dict[str, str]:
        pairs = [item.partition(":") for item in self.cleaned_data["labels"]]
        if not all(name.strip() and text.strip() for name, _, text in pairs):
            raise forms.ValidationError("Write each label as name: text, with commas between labels.")
        return {name.strip(): text.strip() for name, _, text in pairs}


class SiteForm(RecordForm[Site]):
    move_visits = forms.BooleanField(
        label="If the section is changed, move this site's past visits too",
        required=False,
        help_text="Otherwise past surveys keep the sections that they used. Moving changes their figures.",
    )

    class Meta:
        model = Site
        fields = [
            *("name", "section", "kind", "habitat", "length_m", "width_m", "area_m2"),
            *("river_km", "latitude", "longitude", "notes"),
        ]

    def prepare(self) -> None:
        sections = self.choices_of("section")
        sections.queryset = Section.objects.filter(project=self.instance.project_id).select_related("river")
        sections.label_from_instance = lambda obj: f"{obj.river}: {obj}"  # type: ignore[method-assign]
        if not self.instance.version:
            del self.fields["move_visits"]

    def moving_figures(self) -> list[str]:
        moved = self.cleaned_data.get("move_visits") and (section := self.cleaned_data.get("section"))
        left = moved and self.instance.visits.filter(status="approved").exclude(section=section).exists()
        # A first area replaces the one that followed from the length and width.
        replaced = "area_m2" in self.changed_data and self.instance.width_m and not self.instance.area_m2
        return [*super().moving_figures(), *["area_m2"] * bool(replaced), *["section"] * bool(left)]

    def after_save(self, record: Site, by: User) -> None:
        if self.cleaned_data.get("move_visits"):
            site_moved.send(Site, site=record, by=by)


class SpeciesForm(RecordForm[Species]):
    aliases = ListField(label="Other names and codes", required=False, help_text="With commas between them.")

    class Meta:
        model = Species
        fields = ["name", "scientific_name", "code", "aliases", "max_length_mm"]
