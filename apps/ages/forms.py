from collections.abc import Sequence
from typing import Any

from django import forms
from django.db.models import Q

from apps.accounts.models import User
from apps.ages.models import MOST_READINGS, Age, AgeReading, FinalAge, Sample
from apps.pages.forms import NumberListField, R, RecordForm, reason_field
from apps.records import write
from apps.spawning.models import Carcass
from apps.surveys.models import Catch, Survey, Visit


class AgeForm(RecordForm[R]):
    """Asks first for the kinds of age that this project usually gives such a sample."""

    def lead_with(self, sample: Sample, *others: str) -> None:
        self.usual = [*_usual_parts(sample), *others]
        if not self.is_bound:
            self.fields[self.usual[0]].widget.attrs["autofocus"] = True


def _usual_parts(sample: Sample) -> list[str]:
    """From another fish's reading, which gives nothing away about this one."""
    species = sample.fish.species_id
    same_species = (
        Q(sample__catch__species=species) if sample.catch_id else Q(sample__carcass__species=species)
    )
    like = AgeReading.objects.filter(same_species, project=sample.project_id, sample__kind=sample.kind)
    if latest := like.filter(unreadable=False).exclude(sample=sample).last():
        return list(latest.parts)
    if sample.carcass_id:
        return ["freshwater_years", "ocean_years"]
    return ["years", "days"] if sample.kind == Sample.Kind.OTOLITH else ["years"]


class ReadingForm(AgeForm[AgeReading]):
    increments_um = NumberListField(
        label="Increment widths (µm)", required=False, help_text="With spaces between."
    )

    class Meta:
        model = AgeReading
        fields = [*Age.PARTS, "unreadable", "striping", "axis_um", "increments_um", "notes"]
        widgets = {"notes": forms.Textarea({"rows": 2})}

    def prepare(self) -> None:
        self.lead_with(self.instance.sample, "unreadable")
        if self.instance.version and self.instance.sample.is_closed:
            self.fields["reason"] = reason_field()
            self.fields["reason"].help_text = "Reading has ended. The history keeps the reason."


class NamedReadingForm(ReadingForm):
    reader_name = forms.CharField(label="Reader", max_length=150)

    class Meta(ReadingForm.Meta):
        fields = ["reader_name", *ReadingForm.Meta.fields]

    def prepare(self) -> None:
        super().prepare()
        self.usual.insert(0, "reader_name")


class FinalAgeForm(AgeForm[FinalAge]):
    class Meta:
        model = FinalAge
        fields = [*Age.PARTS, "basis", "excluded_because", "notes"]
        labels = {"excluded_because": "Or why it has no usable age"}
        widgets = {"notes": forms.Textarea({"rows": 2})}

    def prepare(self) -> None:
        self.lead_with(self.instance.sample, "basis", "excluded_because")
        by_hand = [choice for choice in FinalAge.Basis.choices if choice[0] != FinalAge.Basis.READINGS]
        self.fields["basis"].choices = by_hand  # type: ignore[attr-defined]
        self.fields["excluded_because"].help_text = "Such as: regenerated scales."


class ReadingsNeededForm(forms.Form):
    survey = forms.ModelChoiceField(Survey.objects.none(), required=False, empty_label="All surveys")
    readings_needed = forms.IntegerField(min_value=1, max_value=MOST_READINGS, initial=2)


class SamplesForm(forms.Form):
    """A box for the envelope of each of a visit's single fish and carcasses."""

    kind = forms.ChoiceField(label="What was taken", choices=Sample.Kind)

    def __init__(self, visit: Visit, fish: Sequence[Catch | Carcass], *args: Any) -> None:
        super().__init__(*args)
        self.visit, self.fish = visit, fish
        if visit.status == Visit.Status.APPROVED:
            self.fields["reason"] = reason_field()
        for one in fish:
            self.fields[str(one.id)] = forms.CharField(label=str(one), max_length=60, required=False)
            self.fields[str(one.id)].widget.attrs["aria-label"] = f"Envelope for {one}"

    def rows(self) -> list[tuple[Catch | Carcass, list[Sample], forms.BoundField]]:
        return [(one, list(one.samples.all()), self[str(one.id)]) for one in self.fish]

    def store(self, by: User) -> int:
        """How many samples were added. One that is there already is not added twice."""
        kind, added = self.cleaned_data["kind"], 0
        for fish, samples, box in self.rows():
            label = self.cleaned_data[box.name]
            if label and not any((one.kind, one.label) == (kind, label) for one in samples):
                sample = Sample(visit=self.visit, kind=kind, label=label)
                setattr(sample, "catch" if isinstance(fish, Catch) else "carcass", fish)
                write.save(sample, by=by, reason=self.cleaned_data.get("reason", ""))
                added += 1
        return added
