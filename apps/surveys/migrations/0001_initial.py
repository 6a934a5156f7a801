import uuid

import django.core.validators
import django.db.models.deletion
import django.db.models.functions.text
import django.utils.timezone
from django.conf import settings
from django.db import migrations, models

import apps.records.fields


class Migration(migrations.Migration):
    initial = True

    dependencies = [
        ("accounts", "0001_initial"),
        ("records", "0001_initial"),
        ("rivers", "0001_initial"),
        migrations.swappable_dependency(settings.AUTH_USER_MODEL),
    ]

    operations = [
        migrations.CreateModel(
            name="Pass",
            fields=[
                (
                    "id",
                    models.UUIDField(default=uuid.uuid4, editable=False, primary_key=True, serialize=False),
                ),
                ("version", models.PositiveIntegerField(default=0, editable=False)),
                ("created_at", models.DateTimeField(default=django.utils.timezone.now, editable=False)),
                ("updated_at", models.DateTimeField(default=django.utils.timezone.now, editable=False)),
                ("deleted_at", models.DateTimeField(editable=False, null=True)),
                ("source_row", models.PositiveIntegerField(editable=False, null=True)),
                (
                    "number",
                    models.PositiveSmallIntegerField(
                        validators=[
                            django.core.validators.MinValueValidator(1),
                            django.core.validators.MaxValueValidator(999),
                        ]
                    ),
                ),
                (
                    "status",
                    models.CharField(
                        choices=[
                            ("open", "Still fishing"),
                            ("completed", "Completed"),
                            ("aborted", "Aborted"),
                            ("not-fished", "Not fished"),
                        ],
                        default="completed",
                        max_length=12,
                    ),
                ),
                (
                    "gear",
                    models.CharField(
                        blank=True,
                        choices=[
                            ("backpack", "Backpack electrofisher"),
                            ("bankside", "Bankside or barge electrofisher"),
                            ("boat", "Boat electrofisher"),
                            ("seine", "Seine net"),
                            ("gill-net", "Gill net"),
                            ("fyke-net", "Fyke or hoop net"),
                            ("minnow-trap", "Minnow trap"),
                            ("screw-trap", "Screw trap"),
                            ("weir", "Weir or fish ladder"),
                            ("angling", "Angling"),
                            ("snorkel", "Snorkel"),
                            ("other", "Other"),
                        ],
                        max_length=20,
                    ),
                ),
                ("start_time", models.TimeField(blank=True, null=True)),
                ("end_time", models.TimeField(blank=True, null=True)),
                (
                    "seconds",
                    models.FloatField(
                        blank=True,
                        null=True,
                        validators=[apps.records.fields.validate_reading],
                        verbose_name="shocker-on time (s)",
                    ),
                ),
                (
                    "effort_hours",
                    models.FloatField(
                        blank=True,
                        help_text="For traps, nets and angling.",
                        null=True,
                        validators=[apps.records.fields.validate_reading],
                        verbose_name="effort (hours)",
                    ),
                ),
                (
                    "volts",
                    models.FloatField(
                        blank=True,
                        null=True,
                        validators=[apps.records.fields.validate_reading],
                        verbose_name="voltage (V)",
                    ),
                ),
                (
                    "hertz",
                    models.FloatField(
                        blank=True,
                        null=True,
                        validators=[apps.records.fields.validate_reading],
                        verbose_name="frequency (Hz)",
                    ),
                ),
                (
                    "duty_cycle_percent",
                    models.FloatField(
                        blank=True,
                        null=True,
                        validators=[apps.records.fields.validate_reading],
                        verbose_name="duty cycle (%)",
                    ),
                ),
                ("notes", models.TextField(blank=True, max_length=2000)),
                (
                    "created_by",
                    models.ForeignKey(
                        db_index=False,
                        editable=False,
                        null=True,
                        on_delete=django.db.models.deletion.PROTECT,
                        related_name="+",
                        to=settings.AUTH_USER_MODEL,
                    ),
                ),
                (
                    "project",
                    models.ForeignKey(
                        on_delete=django.db.models.deletion.CASCADE, related_name="+", to="accounts.project"
                    ),
                ),
                (
                    "source",
                    models.ForeignKey(
                        editable=False,
                        null=True,
                        on_delete=django.db.models.deletion.RESTRICT,
                        related_name="+",
                        to="records.source",
                    ),
                ),
            ],
            options={
                "verbose_name_plural": "passes",
                "ordering": ["number", "created_at"],
            },
        ),
        migrations.CreateModel(
            name="Catch",
            fields=[
                (
                    "id",
                    models.UUIDField(default=uuid.uuid4, editable=False, primary_key=True, serialize=False),
                ),
                ("version", models.PositiveIntegerField(default=0, editable=False)),
                ("created_at", models.DateTimeField(default=django.utils.timezone.now, editable=False)),
                ("updated_at", models.DateTimeField(default=django.utils.timezone.now, editable=False)),
                ("deleted_at", models.DateTimeField(editable=False, null=True)),
                ("source_row", models.PositiveIntegerField(editable=False, null=True)),
                (
                    "size_class",
                    models.CharField(blank=True, help_text="The stage or class as recorded.", max_length=60),
                ),
                (
                    "count",
                    models.PositiveIntegerField(
                        default=1, validators=[django.core.validators.MaxValueValidator(10000000)]
                    ),
                ),
                ("count_is_estimated", models.BooleanField(default=False)),
                (
                    "length_mm",
                    models.FloatField(
                        blank=True,
                        null=True,
                        validators=[apps.records.fields.validate_reading],
                        verbose_name="length (mm)",
                    ),
                ),
                (
                    "length_kind",
                    models.CharField(
                        blank=True,
                        choices=[("fork", "Fork"), ("total", "Total"), ("standard", "Standard")],
                        max_length=10,
                    ),
                ),
                (
                    "weight_g",
                    models.FloatField(
                        blank=True,
                        help_text="Of one fish; for a count, their mean.",
                        null=True,
                        validators=[apps.records.fields.validate_reading],
                        verbose_name="weight (g)",
                    ),
                ),
                (
                    "fate",
                    models.CharField(
                        choices=[
                            ("released", "Released"),
                            ("died", "Died"),
                            ("kept", "Kept"),
                            ("seen", "Seen, not caught"),
                        ],
                        default="released",
                        max_length=10,
                    ),
                ),
                ("notes", models.TextField(blank=True, max_length=2000)),
                (
                    "created_by",
                    models.ForeignKey(
                        db_index=False,
                        editable=False,
                        null=True,
                        on_delete=django.db.models.deletion.PROTECT,
                        related_name="+",
                        to=settings.AUTH_USER_MODEL,
                    ),
                ),
                (
                    "project",
                    models.ForeignKey(
                        on_delete=django.db.models.deletion.CASCADE, related_name="+", to="accounts.project"
                    ),
                ),
                (
                    "source",
                    models.ForeignKey(
                        editable=False,
                        null=True,
                        on_delete=django.db.models.deletion.RESTRICT,
                        related_name="+",
                        to="records.source",
                    ),
                ),
                (
                    "species",
                    models.ForeignKey(
                        on_delete=django.db.models.deletion.RESTRICT,
                        related_name="catches",
                        to="rivers.species",
                    ),
                ),
                (
                    "fishing_pass",
                    models.ForeignKey(
                        on_delete=django.db.models.deletion.CASCADE,
                        related_name="catches",
                        to="surveys.pass",
                        verbose_name="pass",
                    ),
                ),
            ],
            options={
                "verbose_name_plural": "catches",
                "ordering": ["created_at", "id"],
            },
        ),
        migrations.CreateModel(
            name="Survey",
            fields=[
                (
                    "id",
                    models.UUIDField(default=uuid.uuid4, editable=False, primary_key=True, serialize=False),
                ),
                ("version", models.PositiveIntegerField(default=0, editable=False)),
                ("created_at", models.DateTimeField(default=django.utils.timezone.now, editable=False)),
                ("updated_at", models.DateTimeField(default=django.utils.timezone.now, editable=False)),
                ("deleted_at", models.DateTimeField(editable=False, null=True)),
                ("source_row", models.PositiveIntegerField(editable=False, null=True)),
                ("name", models.CharField(max_length=120)),
                (
                    "design",
                    models.CharField(
                        choices=[
                            ("removal", "Removal passes"),
                            ("mark-recapture", "Mark and recapture"),
                            ("snorkel", "Snorkel counts"),
                            ("catch-rate", "Catch rate"),
                            ("trap", "Trap or dam counts"),
                            ("tagging", "Tagging"),
                            ("redd", "Redd counts"),
                            ("carcass", "Carcass survey"),
                        ],
                        max_length=20,
                    ),
                ),
                (
                    "season",
                    models.CharField(
                        blank=True,
                        choices=[
                            ("spring", "Spring"),
                            ("summer", "Summer"),
                            ("autumn", "Autumn"),
                            ("winter", "Winter"),
                        ],
                        max_length=10,
                    ),
                ),
                ("start_date", models.DateField(verbose_name="first day")),
                ("end_date", models.DateField(blank=True, null=True, verbose_name="last day")),
                (
                    "site_selection",
                    models.CharField(
                        choices=[
                            ("random", "At random"),
                            ("systematic", "At even steps from a random start"),
                            ("hand-picked", "Hand-picked, or not known"),
                        ],
                        default="hand-picked",
                        help_text="Hand-picked sites give a density, and no section total until a biologist confirms it.",
                        max_length=12,
                        verbose_name="how the sites were chosen",
                    ),
                ),
                (
                    "species_sought",
                    models.JSONField(
                        blank=True,
                        default=list,
                        help_text="With none chosen, every species is sought.",
                        validators=[apps.records.fields.validate_texts],
                    ),
                ),
                ("notes", models.TextField(blank=True, max_length=2000)),
                (
                    "created_by",
                    models.ForeignKey(
                        db_index=False,
                        editable=False,
                        null=True,
                        on_delete=django.db.models.deletion.PROTECT,
                        related_name="+",
                        to=settings.AUTH_USER_MODEL,
                    ),
                ),
                (
                    "project",
                    models.ForeignKey(
                        on_delete=django.db.models.deletion.CASCADE, related_name="+", to="accounts.project"
                    ),
                ),
                (
                    "source",
                    models.ForeignKey(
                        editable=False,
                        null=True,
                        on_delete=django.db.models.deletion.RESTRICT,
                        related_name="+",
                        to="records.source",
                    ),
                ),
            ],
            options={
                "ordering": ["-start_date", "name"],
            },
        ),
        migrations.CreateModel(
            name="Stratum",
            fields=[
                (
                    "id",
                    models.UUIDField(default=uuid.uuid4, editable=False, primary_key=True, serialize=False),
                ),
                ("version", models.PositiveIntegerField(default=0, editable=False)),
                ("created_at", models.DateTimeField(default=django.utils.timezone.now, editable=False)),
                ("updated_at", models.DateTimeField(default=django.utils.timezone.now, editable=False)),
                ("deleted_at", models.DateTimeField(editable=False, null=True)),
                ("source_row", models.PositiveIntegerField(editable=False, null=True)),
                (
                    "name",
                    models.CharField(
                        default="Whole section",
                        help_text="The habitat, such as channel or bank.",
                        max_length=60,
                    ),
                ),
                (
                    "length_m",
                    models.FloatField(
                        blank=True,
                        help_text="For bank units, count metres of bank: both banks of 4 km are 8,000.",
                        null=True,
                        validators=[
                            apps.records.fields.validate_reading,
                            apps.records.fields.validate_above_zero,
                        ],
                        verbose_name="length (m)",
                    ),
                ),
                (
                    "area_m2",
                    models.FloatField(
                        blank=True,
                        help_text="Used where the sites have areas but no lengths.",
                        null=True,
                        validators=[
                            apps.records.fields.validate_reading,
                            apps.records.fields.validate_above_zero,
                        ],
                        verbose_name="area (m²)",
                    ),
                ),
                (
                    "units",
                    models.PositiveIntegerField(
                        blank=True, null=True, verbose_name="number of habitat units"
                    ),
                ),
                (
                    "selection",
                    models.CharField(
                        blank=True,
                        choices=[
                            ("random", "At random"),
                            ("systematic", "At even steps from a random start"),
                            ("hand-picked", "Hand-picked, or not known"),
                        ],
                        help_text="Left empty, as in the rest of the survey.",
                        max_length=12,
                        verbose_name="how the sites were chosen",
                    ),
                ),
                (
                    "expansion_reason",
                    models.CharField(
                        blank=True,
                        help_text="Giving a reason confirms that their density may be expanded to a total.",
                        max_length=500,
                        verbose_name="why hand-picked sites stand for all of it",
                    ),
                ),
                (
                    "design",
                    models.CharField(
                        blank=True,
                        choices=[
                            ("removal", "Removal passes"),
                            ("mark-recapture", "Mark and recapture"),
                            ("snorkel", "Snorkel counts"),
                            ("catch-rate", "Catch rate"),
                            ("trap", "Trap or dam counts"),
                            ("tagging", "Tagging"),
                            ("redd", "Redd counts"),
                            ("carcass", "Carcass survey"),
                        ],
                        help_text="Left empty, as in the rest of the survey.",
                        max_length=20,
                    ),
                ),
                (
                    "created_by",
                    models.ForeignKey(
                        db_index=False,
                        editable=False,
                        null=True,
                        on_delete=django.db.models.deletion.PROTECT,
                        related_name="+",
                        to=settings.AUTH_USER_MODEL,
                    ),
                ),
                (
                    "project",
                    models.ForeignKey(
                        on_delete=django.db.models.deletion.CASCADE, related_name="+", to="accounts.project"
                    ),
                ),
                (
                    "section",
                    models.ForeignKey(
                        on_delete=django.db.models.deletion.RESTRICT,
                        related_name="strata",
                        to="rivers.section",
                    ),
                ),
                (
                    "source",
                    models.ForeignKey(
                        editable=False,
                        null=True,
                        on_delete=django.db.models.deletion.RESTRICT,
                        related_name="+",
                        to="records.source",
                    ),
                ),
                (
                    "survey",
                    models.ForeignKey(
                        on_delete=django.db.models.deletion.CASCADE,
                        related_name="strata",
                        to="surveys.survey",
                    ),
                ),
            ],
            options={
                "verbose_name_plural": "strata",
                "ordering": ["name"],
            },
        ),
        migrations.CreateModel(
            name="SizeClass",
            fields=[
                (
                    "id",
                    models.UUIDField(default=uuid.uuid4, editable=False, primary_key=True, serialize=False),
                ),
                ("version", models.PositiveIntegerField(default=0, editable=False)),
                ("created_at", models.DateTimeField(default=django.utils.timezone.now, editable=False)),
                ("updated_at", models.DateTimeField(default=django.utils.timezone.now, editable=False)),
                ("deleted_at", models.DateTimeField(editable=False, null=True)),
                ("source_row", models.PositiveIntegerField(editable=False, null=True)),
                ("name", models.CharField(help_text="Such as fry, parr or age 0.", max_length=60)),
                (
                    "from_length_mm",
                    models.FloatField(
                        blank=True,
                        help_text="Fish of this length or more, up to the next class; 0 for the smallest. Left empty, crews record the class themselves.",
                        null=True,
                        validators=[apps.records.fields.validate_reading],
                        verbose_name="from length (mm)",
                    ),
                ),
                (
                    "created_by",
                    models.ForeignKey(
                        db_index=False,
                        editable=False,
                        null=True,
                        on_delete=django.db.models.deletion.PROTECT,
                        related_name="+",
                        to=settings.AUTH_USER_MODEL,
                    ),
                ),
                (
                    "project",
                    models.ForeignKey(
                        on_delete=django.db.models.deletion.CASCADE, related_name="+", to="accounts.project"
                    ),
                ),
                (
                    "source",
                    models.ForeignKey(
                        editable=False,
                        null=True,
                        on_delete=django.db.models.deletion.RESTRICT,
                        related_name="+",
                        to="records.source",
                    ),
                ),
                (
                    "species",
                    models.ForeignKey(
                        on_delete=django.db.models.deletion.CASCADE,
                        related_name="size_classes",
                        to="rivers.species",
                    ),
                ),
                (
                    "survey",
                    models.ForeignKey(
                        blank=True,
                        help_text="Left empty, the class holds for every survey that has none of its own.",
                        null=True,
                        on_delete=django.db.models.deletion.CASCADE,
                        related_name="size_classes",
                        to="surveys.survey",
                    ),
                ),
            ],
            options={
                "verbose_name_plural": "size classes",
                "ordering": [models.OrderBy(models.F("from_length_mm"), nulls_last=True), "name"],
            },
        ),
        migrations.CreateModel(
            name="Visit",
            fields=[
                (
                    "id",
                    models.UUIDField(default=uuid.uuid4, editable=False, primary_key=True, serialize=False),
                ),
                ("version", models.PositiveIntegerField(default=0, editable=False)),
                ("created_at", models.DateTimeField(default=django.utils.timezone.now, editable=False)),
                ("updated_at", models.DateTimeField(default=django.utils.timezone.now, editable=False)),
                ("deleted_at", models.DateTimeField(editable=False, null=True)),
                ("source_row", models.PositiveIntegerField(editable=False, null=True)),
                ("date", models.DateField()),
                (
                    "occasion",
                    models.PositiveSmallIntegerField(
                        blank=True,
                        help_text="Which round of the survey, where sites are visited more than once.",
                        null=True,
                    ),
                ),
                ("start_time", models.TimeField(blank=True, null=True)),
                ("end_time", models.TimeField(blank=True, null=True)),
                ("crew", models.CharField(blank=True, max_length=200)),
                (
                    "length_m",
                    models.FloatField(
                        blank=True,
                        null=True,
                        validators=[apps.records.fields.validate_reading],
                        verbose_name="length fished (m)",
                    ),
                ),
                (
                    "widths_m",
                    models.JSONField(
                        blank=True,
                        default=list,
                        validators=[apps.records.fields.validate_readings],
                        verbose_name="wetted widths (m)",
                    ),
                ),
                (
                    "area_m2",
                    models.FloatField(
                        blank=True,
                        help_text="Left empty, it is length × mean width.",
                        null=True,
                        validators=[apps.records.fields.validate_reading],
                        verbose_name="area fished (m²)",
                    ),
                ),
                (
                    "water_temperature_c",
                    models.FloatField(
                        blank=True,
                        null=True,
                        validators=[apps.records.fields.validate_reading],
                        verbose_name="water temperature (°C)",
                    ),
                ),
                (
                    "conductivity_us_cm",
                    models.FloatField(
                        blank=True,
                        null=True,
                        validators=[apps.records.fields.validate_reading],
                        verbose_name="conductivity (µS/cm)",
                    ),
                ),
                (
                    "species_sought",
                    models.JSONField(
                        blank=True,
                        default=list,
                        help_text="With none chosen, those of the survey.",
                        validators=[apps.records.fields.validate_texts],
                    ),
                ),
                ("notes", models.TextField(blank=True, max_length=5000)),
                (
                    "status",
                    models.CharField(
                        choices=[("draft", "Draft"), ("submitted", "Submitted"), ("approved", "Approved")],
                        default="draft",
                        editable=False,
                        max_length=10,
                    ),
                ),
                ("approved_at", models.DateTimeField(editable=False, null=True)),
                ("review_comment", models.TextField(blank=True, editable=False)),
                (
                    "approved_by",
                    models.ForeignKey(
                        editable=False,
                        null=True,
                        on_delete=django.db.models.deletion.PROTECT,
                        related_name="+",
                        to=settings.AUTH_USER_MODEL,
                    ),
                ),
                (
                    "created_by",
                    models.ForeignKey(
                        db_index=False,
                        editable=False,
                        null=True,
                        on_delete=django.db.models.deletion.PROTECT,
                        related_name="+",
                        to=settings.AUTH_USER_MODEL,
                    ),
                ),
                (
                    "project",
                    models.ForeignKey(
                        on_delete=django.db.models.deletion.CASCADE, related_name="+", to="accounts.project"
                    ),
                ),
                (
                    "section",
                    models.ForeignKey(
                        blank=True,
                        help_text="By default the site's. The visit keeps it if the site is moved later.",
                        on_delete=django.db.models.deletion.RESTRICT,
                        related_name="visits",
                        to="rivers.section",
                    ),
                ),
                (
                    "site",
                    models.ForeignKey(
                        on_delete=django.db.models.deletion.RESTRICT, related_name="visits", to="rivers.site"
                    ),
                ),
                (
                    "source",
                    models.ForeignKey(
                        editable=False,
                        null=True,
                        on_delete=django.db.models.deletion.RESTRICT,
                        related_name="+",
                        to="records.source",
                    ),
                ),
                (
                    "stratum",
                    models.ForeignKey(
                        blank=True,
                        help_text="By default the section's only stratum, or the one named as the site's habitat.",
                        null=True,
                        on_delete=django.db.models.deletion.RESTRICT,
                        related_name="visits",
                        to="surveys.stratum",
                    ),
                ),
                (
                    "survey",
                    models.ForeignKey(
                        on_delete=django.db.models.deletion.RESTRICT,
                        related_name="visits",
                        to="surveys.survey",
                    ),
                ),
            ],
            options={
                "ordering": ["date", "created_at"],
            },
        ),
        migrations.AddField(
            model_name="pass",
            name="visit",
            field=models.ForeignKey(
                on_delete=django.db.models.deletion.CASCADE, related_name="passes", to="surveys.visit"
            ),
        ),
        migrations.AddConstraint(
            model_name="survey",
            constraint=models.UniqueConstraint(
                models.F("project"),
                django.db.models.functions.text.Lower("name"),
                condition=models.Q(("deleted_at", None)),
                name="survey_name",
                violation_error_message="There is a survey of this name already.",
            ),
        ),
        migrations.AddConstraint(
            model_name="stratum",
            constraint=models.UniqueConstraint(
                models.F("survey"),
                models.F("section"),
                django.db.models.functions.text.Lower("name"),
                condition=models.Q(("deleted_at", None)),
                name="stratum_name",
                violation_error_message="The section has a stratum of this name.",
            ),
        ),
    ]
