import uuid

import django.core.validators
import django.db.models.deletion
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
        ("surveys", "0002_field_conditions"),
        migrations.swappable_dependency(settings.AUTH_USER_MODEL),
    ]

    operations = [
        migrations.CreateModel(
            name="Carcass",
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
                ("notes", models.TextField(blank=True, max_length=2000)),
                ("name", models.CharField(blank=True, max_length=60, verbose_name="number or name")),
                (
                    "count",
                    models.PositiveIntegerField(
                        default=1, validators=[django.core.validators.MaxValueValidator(10000000)]
                    ),
                ),
                ("tag", models.CharField(blank=True, max_length=80, verbose_name="carcass tag")),
                (
                    "sex",
                    models.CharField(
                        blank=True, choices=[("female", "Female"), ("male", "Male")], max_length=10
                    ),
                ),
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
                        choices=[
                            ("fork", "Fork"),
                            ("total", "Total"),
                            ("standard", "Standard"),
                            ("mef", "Mid-eye to fork"),
                            ("meh", "Mid-eye to hypural plate"),
                            ("poh", "Post-orbital to hypural plate"),
                        ],
                        max_length=10,
                    ),
                ),
                (
                    "spawned",
                    models.CharField(
                        blank=True,
                        choices=[("yes", "Yes"), ("partly", "Partly"), ("no", "No")],
                        max_length=10,
                    ),
                ),
                (
                    "egg_retention_percent",
                    models.FloatField(
                        blank=True,
                        null=True,
                        validators=[apps.records.fields.validate_reading],
                        verbose_name="eggs retained (%)",
                    ),
                ),
                (
                    "adipose_fin",
                    models.CharField(
                        blank=True,
                        choices=[("present", "Present"), ("partial", "Partly clipped"), ("absent", "Absent")],
                        max_length=10,
                    ),
                ),
                (
                    "other_marks",
                    models.CharField(blank=True, help_text="Clips and tags from its life.", max_length=200),
                ),
                ("pit_code", models.CharField(blank=True, max_length=80, verbose_name="PIT code")),
                (
                    "latitude",
                    models.FloatField(
                        blank=True,
                        help_text="Decimal degrees, WGS 84.",
                        null=True,
                        validators=[
                            apps.records.fields.validate_reading,
                            django.core.validators.MinValueValidator(-90),
                            django.core.validators.MaxValueValidator(90),
                        ],
                        verbose_name="latitude",
                    ),
                ),
                (
                    "longitude",
                    models.FloatField(
                        blank=True,
                        help_text="Decimal degrees, WGS 84.",
                        null=True,
                        validators=[
                            apps.records.fields.validate_reading,
                            django.core.validators.MinValueValidator(-180),
                            django.core.validators.MaxValueValidator(180),
                        ],
                        verbose_name="longitude",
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
                        blank=True,
                        null=True,
                        on_delete=django.db.models.deletion.RESTRICT,
                        related_name="carcasses",
                        to="rivers.species",
                    ),
                ),
                (
                    "visit",
                    models.ForeignKey(
                        on_delete=django.db.models.deletion.CASCADE,
                        related_name="carcasses",
                        to="surveys.visit",
                    ),
                ),
            ],
            options={
                "verbose_name_plural": "carcasses",
                "ordering": ["created_at", "id"],
            },
        ),
        migrations.CreateModel(
            name="CarcassSighting",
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
                ("notes", models.TextField(blank=True, max_length=2000)),
                (
                    "action",
                    models.CharField(
                        choices=[
                            ("tagged", "Tagged and put back"),
                            ("recovered", "Recovered and put back"),
                            ("chopped", "Chopped, so it leaves the study"),
                            ("left", "Left untagged"),
                        ],
                        max_length=10,
                    ),
                ),
                (
                    "freshness",
                    models.CharField(
                        blank=True,
                        choices=[("fresh", "Fresh"), ("decayed", "Decayed"), ("skeleton", "Skeleton")],
                        max_length=10,
                    ),
                ),
                (
                    "carcass",
                    models.ForeignKey(
                        on_delete=django.db.models.deletion.RESTRICT,
                        related_name="sightings",
                        to="spawning.carcass",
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
                    "visit",
                    models.ForeignKey(
                        on_delete=django.db.models.deletion.CASCADE,
                        related_name="carcass_sightings",
                        to="surveys.visit",
                    ),
                ),
            ],
            options={
                "ordering": ["created_at", "id"],
            },
        ),
        migrations.CreateModel(
            name="Redd",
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
                ("notes", models.TextField(blank=True, max_length=2000)),
                ("name", models.CharField(blank=True, max_length=60, verbose_name="flag or name")),
                ("species_unsure", models.BooleanField(default=False)),
                (
                    "latitude",
                    models.FloatField(
                        blank=True,
                        help_text="Decimal degrees, WGS 84.",
                        null=True,
                        validators=[
                            apps.records.fields.validate_reading,
                            django.core.validators.MinValueValidator(-90),
                            django.core.validators.MaxValueValidator(90),
                        ],
                        verbose_name="latitude",
                    ),
                ),
                (
                    "longitude",
                    models.FloatField(
                        blank=True,
                        help_text="Decimal degrees, WGS 84.",
                        null=True,
                        validators=[
                            apps.records.fields.validate_reading,
                            django.core.validators.MinValueValidator(-180),
                            django.core.validators.MaxValueValidator(180),
                        ],
                        verbose_name="longitude",
                    ),
                ),
                (
                    "position_error_m",
                    models.FloatField(
                        blank=True,
                        null=True,
                        validators=[apps.records.fields.validate_reading],
                        verbose_name="position error (m)",
                    ),
                ),
                (
                    "x_m",
                    models.FloatField(
                        blank=True,
                        null=True,
                        validators=[apps.records.fields.validate_reading],
                        verbose_name="x on the site's grid (m)",
                    ),
                ),
                (
                    "y_m",
                    models.FloatField(
                        blank=True,
                        null=True,
                        validators=[apps.records.fields.validate_reading],
                        verbose_name="y on the site's grid (m)",
                    ),
                ),
                (
                    "elevation_m",
                    models.FloatField(
                        blank=True,
                        null=True,
                        validators=[apps.records.fields.validate_reading],
                        verbose_name="elevation (m)",
                    ),
                ),
                (
                    "distance_m",
                    models.FloatField(
                        blank=True,
                        null=True,
                        validators=[apps.records.fields.validate_reading],
                        verbose_name="distance from the transect (m)",
                    ),
                ),
                ("off_transect", models.BooleanField(default=False, verbose_name="seen between transects")),
                (
                    "superimposed",
                    models.BooleanField(blank=True, null=True, verbose_name="built over another"),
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
                        blank=True,
                        null=True,
                        on_delete=django.db.models.deletion.RESTRICT,
                        related_name="redds",
                        to="rivers.species",
                    ),
                ),
                (
                    "visit",
                    models.ForeignKey(
                        on_delete=django.db.models.deletion.CASCADE, related_name="redds", to="surveys.visit"
                    ),
                ),
            ],
            options={
                "ordering": ["created_at", "id"],
            },
        ),
        migrations.CreateModel(
            name="ReddSighting",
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
                ("notes", models.TextField(blank=True, max_length=2000)),
                (
                    "age_class",
                    models.PositiveSmallIntegerField(
                        blank=True,
                        choices=[
                            (1, "1: new"),
                            (2, "2: older, still clear"),
                            (3, "3: fading, not measurable"),
                            (4, "4: only a trace"),
                            (5, "5: gone"),
                        ],
                        null=True,
                        verbose_name="condition",
                    ),
                ),
                ("fish_on_redd", models.PositiveSmallIntegerField(blank=True, null=True)),
                (
                    "length_m",
                    models.FloatField(
                        blank=True,
                        null=True,
                        validators=[apps.records.fields.validate_reading],
                        verbose_name="length (m)",
                    ),
                ),
                (
                    "width_m",
                    models.FloatField(
                        blank=True,
                        null=True,
                        validators=[apps.records.fields.validate_reading],
                        verbose_name="width (m)",
                    ),
                ),
                (
                    "pit_depth_m",
                    models.FloatField(
                        blank=True,
                        null=True,
                        validators=[apps.records.fields.validate_reading],
                        verbose_name="pit depth (m)",
                    ),
                ),
                (
                    "tailspill_depth_m",
                    models.FloatField(
                        blank=True,
                        null=True,
                        validators=[apps.records.fields.validate_reading],
                        verbose_name="tailspill depth (m)",
                    ),
                ),
                (
                    "velocity_m_s",
                    models.FloatField(
                        blank=True,
                        null=True,
                        validators=[apps.records.fields.validate_reading],
                        verbose_name="velocity (m/s)",
                    ),
                ),
                ("substrate", models.CharField(blank=True, max_length=60, verbose_name="substrate class")),
                (
                    "eggs",
                    models.CharField(
                        blank=True,
                        choices=[("none", "None found"), ("live", "Live"), ("dead", "Only dead")],
                        max_length=10,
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
                    "redd",
                    models.ForeignKey(
                        on_delete=django.db.models.deletion.RESTRICT,
                        related_name="sightings",
                        to="spawning.redd",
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
                    "visit",
                    models.ForeignKey(
                        on_delete=django.db.models.deletion.CASCADE,
                        related_name="redd_sightings",
                        to="surveys.visit",
                    ),
                ),
            ],
            options={
                "ordering": ["created_at", "id"],
            },
        ),
    ]
