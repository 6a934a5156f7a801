"""What a biologist decides before the crew goes out: the survey, its frame and its size classes."""

from collections.abc import Sequence
from typing import Any, Self
from uuid import UUID

from django.core.exceptions import ValidationError
from django.db import models
from django.urls import reverse

from apps.accounts.models import Role
from apps.records import fields
from apps.records.models import Record
from apps.rivers.models import Section, Site, Species
from apps.surveys import habitats, protocol
from apps.surveys.size_names import ALL_SIZES, UNSIZED

WHOLE_SECTION = "Whole section"


class Design(models.TextChoices):
    REMOVAL = "removal", "Removal passes"
    MARK_RECAPTURE = "mark-recapture", "Mark and recapture"
    SNORKEL = "snorkel", "Snorkel counts"
    CATCH_RATE = "catch-rate", "Catch rate"
    TRAP = "trap", "Trap or dam counts"
    TAGGING = "tagging", "Tagging"
    REDD = "redd", "Redd counts"
    CARCASS = "carcass", "Carcass survey"


class SiteSelection(models.TextChoices):
    RANDOM = "random", "At random"
    SYSTEMATIC = "systematic", "At even steps from a random start"
    HAND_PICKED = "hand-picked", "Hand-picked, or not known"


def species_list(help_text: str) -> "models.JSONField[Any, list[str]]":
    return models.JSONField(default=list, blank=True, help_text=help_text, validators=[fields.validate_texts])


class Survey(Record):
    """One campaign. Its design is stored, never guessed: a second pass may be a recapture run."""

    READ_ROLE = Role.AGENCY
    ID_LISTS = {"species_sought": Species}
    MOVES_FIGURES = ("design", "start_date", "site_selection", "species_sought")

    class Season(models.TextChoices):
        SPRING = "spring"
        SUMMER = "summer"
        AUTUMN = "autumn"
        WINTER = "winter"

    name = models.CharField(max_length=120)
    design = models.CharField(max_length=20, choices=Design)
    season = models.CharField(max_length=10, choices=Season, blank=True)
    start_date = models.DateField("first day")
    end_date = models.DateField("last day", null=True, blank=True)
    site_selection = models.CharField(
        "how the sites were chosen",
        max_length=12,
        choices=SiteSelection,
        default=SiteSelection.HAND_PICKED,
        help_text="Hand-picked sites give a density, and no section total until a biologist confirms it.",
    )
    permitted_deaths = models.PositiveIntegerField(
        "deaths that the permit allows",
        null=True,
        blank=True,
        help_text="Of the species sought. Review warns near it.",
    )
    species_sought = species_list("With none chosen, every species is sought.")
    not_sought = species_list(
        'Where no zero is to be inferred from earlier surveys: a species\' id, or "id:stage" for one stage.'
    )
    counts_unlike_measured = models.BooleanField(
        "counted fish are not like the measured fish",
        default=False,
        help_text="As when every adult is measured and fry are counted. Counts with no class stay unclassed.",
    )
    field_rules = models.JSONField(
        "fields for crews",
        default=dict,
        blank=True,
        help_text='Each is hidden, shown or required, like {"surveys.visit.crew": "required"}.',
    )
    notes = models.TextField(blank=True, max_length=2000)

    class Meta:
        ordering = ["-start_date", "name"]
        constraints = [
            fields.unique_name(
                "project", name="survey_name", message="There is a survey of this name already."
            )
        ]

    def __str__(self) -> str:
        return self.name

    def get_absolute_url(self) -> str:
        return reverse("survey", args=[self.id])

    @classmethod
    def of_design(cls, *designs: str) -> "models.QuerySet[Survey]":
        """The surveys that have one of these designs, as a whole or in a stratum."""
        strata = Stratum.objects.filter(design__in=designs).values("survey")
        return cls.objects.filter(models.Q(design__in=designs) | models.Q(id__in=strata))

    @property
    def is_of_spawning(self) -> bool:
        return self.design in (Design.REDD, Design.CARCASS)

    @property
    def designs(self) -> set[str]:
        return {self.design, *(stratum.design for stratum in self.strata.all() if stratum.design)}

    def is_under_approved_visits(self) -> bool:
        return self.visits.filter(status="approved").exists()

    @staticmethod
    def not_sought_entry(species_id: UUID, stage: str = "") -> str:
        return f"{species_id}:{stage.casefold()}" if stage else str(species_id)

    def did_not_seek(self, species_id: UUID, stage: str = "") -> bool:
        return self.not_sought_entry(species_id, stage) in map(str.casefold, self.not_sought)

    def clean(self) -> None:
        if self.end_date and self.end_date < self.start_date:
            raise ValidationError({"end_date": "The last day is before the first."})
        protocol.validate(self.field_rules, self.project_id)

    @classmethod
    def value_in_words(cls, name: str, value: Any, project_id: UUID) -> str:
        return protocol.in_words(value, project_id) if name == "field_rules" and type(value) is dict else ""


class Stratum(Record):
    """The water that a survey's sites in one section stand for.

    It holds its own sizes, so that moving a section's boundary can leave past surveys as they were.
    """

    READ_ROLE = Role.AGENCY
    PARENT = "survey"
    MOVES_FIGURES = ("name", "length_m", "area_m2", "units", "selection", "design")

    survey = models.ForeignKey(Survey, on_delete=models.CASCADE, related_name="strata")
    section = models.ForeignKey(Section, on_delete=models.RESTRICT, related_name="strata")
    name = models.CharField(
        max_length=60, default=WHOLE_SECTION, help_text="The habitat, such as channel or bank."
    )
    length_m = fields.size(
        "length (m)", "For bank units, count metres of bank: both banks of 4 km are 8,000."
    )
    area_m2 = fields.size("area (m²)", "Used where the sites have areas but no lengths.")
    units = models.PositiveIntegerField("number of habitat units", null=True, blank=True)
    selection = models.CharField(
        "how the sites were chosen",
        max_length=12,
        choices=SiteSelection,
        blank=True,
        help_text="Left empty, as in the rest of the survey.",
    )
    expansion_reason = models.CharField(
        "why hand-picked sites stand for all of it",
        max_length=500,
        blank=True,
        help_text="Giving a reason confirms that their density may be expanded to a total.",
    )
    design = models.CharField(
        max_length=20, choices=Design, blank=True, help_text="Left empty, as in the rest of the survey."
    )
    section_length_m = models.FloatField(
        "the section's length then (m)",
        null=True,
        editable=False,
        help_text="Empty unless the section has changed since the survey.",
    )

    class Meta:
        ordering = ["name"]
        verbose_name_plural = "strata"
        constraints = [
            fields.unique_name(
                "survey", "section", name="stratum_name", message="The section has a stratum of this name."
            )
        ]

    def __str__(self) -> str:
        return f"{self.section}: {self.name}"

    def get_absolute_url(self) -> str:
        return reverse("survey-frame", args=[self.survey_id])

    @classmethod
    def whole(cls, survey: Survey, section: Section) -> Self:
        size = {"length_m": section.known_length_m, "area_m2": section.known_area_m2}
        return cls(survey=survey, section=section, **size)

    @staticmethod
    def usual_for(site: Site, strata: "Sequence[Stratum]") -> "Stratum | None":
        """Among a section's strata, the one of the site's habitat; or the only one, if it is of no other."""
        for fits in (habitats.same_name, habitats.takes_in):
            if len(named := [one for one in strata if fits(one.name, site.habitat)]) == 1:
                return named[0]
        return strata[0] if len(strata) == 1 and strata[0].admits(site) else None

    def admits(self, site: Site) -> bool:
        """False if it is named for a habitat, and the site is of another."""
        if (
            not site.habitat.strip()
            or self.name == WHOLE_SECTION
            or habitats.takes_in(self.name, site.habitat)
        ):
            return True
        in_use = Site.objects.filter(section=self.section_id).order_by().values_list("habitat", flat=True)
        return not (
            habitats.names_a_unit(self.name)
            or any(habitats.takes_in(self.name, habitat) for habitat in in_use.distinct())
        )

    def series(self) -> "list[Stratum]":
        """The same water, with hand-picked sites and the same design, in other surveys; the latest first."""
        others = Stratum.objects.filter(section=self.section_id).exclude(survey=self.survey_id)
        return [
            one
            for one in others.select_related("survey").order_by("-survey__start_date")
            if one.hand_picked
            and one.effective_design == self.effective_design
            and habitats.same_name(one.name, self.name)
        ]

    def is_under_approved_visits(self) -> bool:
        return self.visits.filter(status="approved").exists()

    def complete(self, stored: Self | None) -> None:
        if stored and (stored.survey_id, stored.section_id) != (self.survey_id, self.section_id):
            raise ValidationError("A stratum stays in its survey and section. Make a new one instead.")
        if not stored and not self.may_expand:
            confirmed = (one.expansion_reason for one in self.series() if one.may_expand)
            self.expansion_reason = next(confirmed, "")

    @property
    def is_of_bank(self) -> bool:
        """Whether its metres are of bank, of which a section has two."""
        return habitats.names_a_bank(self.name) or self.visits.filter(site__kind=Site.Kind.BANK_UNIT).exists()

    @property
    def effective_design(self) -> str:
        return self.design or self.survey.design

    @property
    def hand_picked(self) -> bool:
        return (self.selection or self.survey.site_selection) == SiteSelection.HAND_PICKED

    @property
    def may_expand(self) -> bool:
        return not self.hand_picked or bool(self.expansion_reason.strip())


class SizeClass(Record):
    """A class that is estimated apart, such as fry. With a length, it is a rule for measured fish.

    A survey's own classes for a species replace the project's.
    """

    READ_ROLE = Role.AGENCY
    PARENT = "species"
    MOVES_FIGURES = ("name", "from_length_mm", "survey")

    species = models.ForeignKey(Species, on_delete=models.CASCADE, related_name="size_classes")
    survey = models.ForeignKey(
        Survey,
        on_delete=models.CASCADE,
        null=True,
        blank=True,
        related_name="size_classes",
        help_text="Left empty, the class holds for every survey that has none of its own.",
    )
    name = models.CharField(max_length=60, help_text="Such as fry, parr or age 0.")
    from_length_mm = fields.reading(
        "from length (mm)",
        "Fish of this length or more, up to the next class; 0 for the smallest. "
        "Left empty, crews record the class themselves.",
    )

    class Meta:
        ordering = [models.F("from_length_mm").asc(nulls_last=True), "name"]
        verbose_name_plural = "size classes"

    def __str__(self) -> str:
        return self.name

    def get_absolute_url(self) -> str:
        return reverse("species", args=[self.species_id])

    def is_under_approved_visits(self) -> bool:
        fish = self.species.catches.filter(fishing_pass__visit__status="approved")
        return (fish.filter(fishing_pass__visit__survey=self.survey) if self.survey else fish).exists()

    @staticmethod
    def in_force(classes: "Sequence[SizeClass]") -> "Sequence[SizeClass]":
        """Among a species' classes for one survey and for all, those that hold."""
        return [one for one in classes if one.survey_id] or classes

    def clean(self) -> None:
        others = SizeClass.objects.filter(species=self.species_id, survey=self.survey).exclude(id=self.id)
        if self.name.casefold() in {ALL_SIZES, UNSIZED} | {other.name.casefold() for other in others}:
            raise ValidationError({"name": "This name is taken."})
        if self.from_length_mm is None:
            return
        if self.from_length_mm < 0:
            raise ValidationError({"from_length_mm": "A length cannot be negative."})
        if any(other.from_length_mm == self.from_length_mm for other in others):
            raise ValidationError({"from_length_mm": "Another class starts at this length."})
