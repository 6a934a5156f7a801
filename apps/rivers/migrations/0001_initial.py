import uuid

import django.core.validators
import django.db.models.deletion
import django.db.models.functions.text
import django.utils.timezone
from django.conf import settings
from django.db import migrations, models

import apps.records.fields
import apps.rivers.models


class Migration(migrations.Migration):
    initial = True

    dependencies = [
        ("accounts", "0001_initial"),
        ("records", "0001_initial"),
        migrations.swappable_dependency(settings.AUTH_USER_MODEL),
    ]

    operations = [
        migrations.CreateModel(
            name="River",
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
                "ordering": ["name"],
            },
        ),
        migrations.CreateModel(
            name="Section",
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
                    "order",
                    models.PositiveSmallIntegerField(
                        default=1, help_text="Its place along the river; 1 comes first."
                    ),
                ),
                (
                    "start_km",
                    models.FloatField(
                        blank=True,
                        null=True,
                        validators=[apps.records.fields.validate_reading],
                        verbose_name="from river km",
                    ),
                ),
                (
                    "end_km",
                    models.FloatField(
                        blank=True,
                        null=True,
                        validators=[apps.records.fields.validate_reading],
                        verbose_name="to river km",
                    ),
                ),
                (
                    "length_m",
                    models.FloatField(
                        blank=True,
                        help_text="Needed for a section total. Left empty, it follows from the river km.",
                        null=True,
                        validators=[
                            apps.records.fields.validate_reading,
                            apps.records.fields.validate_above_zero,
                        ],
                        verbose_name="length (m)",
                    ),
                ),
                (
                    "width_m",
                    models.FloatField(
                        blank=True,
                        null=True,
                        validators=[
                            apps.records.fields.validate_reading,
                            apps.records.fields.validate_above_zero,
                        ],
                        verbose_name="mean wetted width (m)",
                    ),
                ),
                (
                    "line",
                    models.JSONField(
                        blank=True,
                        default=list,
                        help_text="[longitude, latitude] pairs.",
                        validators=[apps.rivers.models.validate_line],
                    ),
                ),
                (
                    "labels",
                    models.JSONField(
                        blank=True,
                        default=dict,
                        help_text="To group by, such as basin.",
                        validators=[apps.rivers.models.validate_labels],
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
                    "river",
                    models.ForeignKey(
                        on_delete=django.db.models.deletion.RESTRICT,
                        related_name="sections",
                        to="rivers.river",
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
                "ordering": ["order", "name"],
            },
        ),
        migrations.CreateModel(
            name="Site",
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
                    "kind",
                    models.CharField(
                        choices=[
                            ("reach", "Reach"),
                            ("bank-unit", "Bank unit"),
                            ("habitat-unit", "Habitat unit"),
                            ("transect", "Transect"),
                            ("trap", "Trap"),
                            ("dam", "Dam"),
                            ("logger", "Logger"),
                        ],
                        default="reach",
                        max_length=20,
                    ),
                ),
                (
                    "habitat",
                    models.CharField(
                        blank=True,
                        help_text="Such as pool or bank. Its visits join the stratum of this name.",
                        max_length=60,
                    ),
                ),
                (
                    "length_m",
                    models.FloatField(
                        blank=True,
                        help_text="Used for a visit that does not measure its own.",
                        null=True,
                        validators=[
                            apps.records.fields.validate_reading,
                            apps.records.fields.validate_above_zero,
                        ],
                        verbose_name="usual length (m)",
                    ),
                ),
                (
                    "width_m",
                    models.FloatField(
                        blank=True,
                        null=True,
                        validators=[
                            apps.records.fields.validate_reading,
                            apps.records.fields.validate_above_zero,
                        ],
                        verbose_name="usual wetted width (m)",
                    ),
                ),
                (
                    "area_m2",
                    models.FloatField(
                        blank=True,
                        help_text="Left empty, it is length × width.",
                        null=True,
                        validators=[
                            apps.records.fields.validate_reading,
                            apps.records.fields.validate_above_zero,
                        ],
                        verbose_name="usual area (m²)",
                    ),
                ),
                (
                    "river_km",
                    models.FloatField(
                        blank=True,
                        null=True,
                        validators=[apps.records.fields.validate_reading],
                        verbose_name="river km",
                    ),
                ),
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
                    "section",
                    models.ForeignKey(
                        on_delete=django.db.models.deletion.RESTRICT,
                        related_name="sites",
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
            ],
            options={
                "ordering": ["name"],
            },
        ),
        migrations.CreateModel(
            name="Species",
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
                ("name", models.CharField(max_length=120, verbose_name="common name")),
                ("scientific_name", models.CharField(blank=True, max_length=120)),
                (
                    "code",
                    models.CharField(
                        blank=True, help_text="What crews write for it, such as BNT.", max_length=20
                    ),
                ),
                (
                    "aliases",
                    models.JSONField(
                        blank=True,
                        default=list,
                        validators=[apps.records.fields.validate_texts],
                        verbose_name="other names and codes",
                    ),
                ),
                (
                    "max_length_mm",
                    models.FloatField(
                        blank=True,
                        help_text="A longer fish is queried at review.",
                        null=True,
                        validators=[
                            apps.records.fields.validate_reading,
                            apps.records.fields.validate_above_zero,
                        ],
                        verbose_name="greatest likely length (mm)",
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
            ],
            options={
                "verbose_name_plural": "species",
                "ordering": ["name"],
            },
        ),
        migrations.AddConstraint(
            model_name="river",
            constraint=models.UniqueConstraint(
                models.F("project"),
                django.db.models.functions.text.Lower("name"),
                condition=models.Q(("deleted_at", None)),
                name="river_name",
                violation_error_message="There is a river of this name already.",
            ),
        ),
        migrations.AddConstraint(
            model_name="section",
            constraint=models.UniqueConstraint(
                models.F("river"),
                django.db.models.functions.text.Lower("name"),
                condition=models.Q(("deleted_at", None)),
                name="section_name",
                violation_error_message="This river has a section of this name.",
            ),
        ),
        migrations.AddConstraint(
            model_name="site",
            constraint=models.UniqueConstraint(
                models.F("section"),
                django.db.models.functions.text.Lower("name"),
                condition=models.Q(("deleted_at", None)),
                name="site_name",
                violation_error_message="This section has a site of this name.",
            ),
        ),
        migrations.AddConstraint(
            model_name="species",
            constraint=models.UniqueConstraint(
                models.F("project"),
                django.db.models.functions.text.Lower("name"),
                condition=models.Q(("deleted_at", None)),
                name="species_name",
                violation_error_message="This species is listed already.",
            ),
        ),
    ]
