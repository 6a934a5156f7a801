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
            name="Analysis",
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
                ("name", models.CharField(max_length=200)),
                (
                    "recipe",
                    models.CharField(
                        help_text="How records become tables, such as removal-survey.", max_length=60
                    ),
                ),
                (
                    "method",
                    models.CharField(blank=True, help_text="By default the recipe's first.", max_length=60),
                ),
                (
                    "inputs",
                    models.JSONField(
                        blank=True, default=dict, help_text="What feeds it; the keys depend on the recipe."
                    ),
                ),
                (
                    "options",
                    models.JSONField(
                        blank=True,
                        default=dict,
                        help_text='By method, like {"removal": {"estimator": "zippin"}}.',
                    ),
                ),
                (
                    "confidence",
                    models.FloatField(
                        default=0.95,
                        validators=[
                            apps.records.fields.validate_reading,
                            django.core.validators.MinValueValidator(0.5),
                            django.core.validators.MaxValueValidator(0.999),
                        ],
                        verbose_name="confidence level",
                    ),
                ),
                ("seed", models.PositiveIntegerField(default=1)),
                (
                    "rationale",
                    models.CharField(
                        blank=True,
                        help_text="Shown beside the results.",
                        max_length=500,
                        verbose_name="reason for these settings",
                    ),
                ),
                (
                    "shared",
                    models.BooleanField(
                        default=False,
                        help_text="A survey's own are shared.",
                        verbose_name="agency staff may see its approved figures",
                    ),
                ),
                (
                    "automatic",
                    models.BooleanField(
                        default=False, editable=False, help_text="The survey's design gave it."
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
                    "survey",
                    models.ForeignKey(
                        blank=True,
                        null=True,
                        on_delete=django.db.models.deletion.CASCADE,
                        related_name="analyses",
                        to="surveys.survey",
                    ),
                ),
            ],
            options={
                "verbose_name_plural": "analyses",
                "ordering": ["created_at"],
            },
        ),
        migrations.CreateModel(
            name="Answer",
            fields=[
                (
                    "id",
                    models.UUIDField(default=uuid.uuid4, editable=False, primary_key=True, serialize=False),
                ),
                (
                    "scope",
                    models.CharField(
                        choices=[
                            ("provisional", "All completed passes"),
                            ("approved", "Approved visits only"),
                        ],
                        max_length=12,
                    ),
                ),
                ("asked", models.PositiveBigIntegerField(default=1)),
                ("answered", models.PositiveBigIntegerField(default=0)),
                (
                    "wanted",
                    models.BooleanField(
                        default=False, help_text="A slow analysis was asked for, and has yet to run."
                    ),
                ),
                (
                    "failure",
                    models.TextField(
                        blank=True, help_text="Why there is no run for the records as they are."
                    ),
                ),
                (
                    "analysis",
                    models.ForeignKey(
                        on_delete=django.db.models.deletion.CASCADE,
                        related_name="answers",
                        to="analyses.analysis",
                    ),
                ),
                (
                    "project",
                    models.ForeignKey(
                        on_delete=django.db.models.deletion.CASCADE, related_name="+", to="accounts.project"
                    ),
                ),
            ],
        ),
        migrations.CreateModel(
            name="Dependency",
            fields=[
                (
                    "id",
                    models.BigAutoField(
                        auto_created=True, primary_key=True, serialize=False, verbose_name="ID"
                    ),
                ),
                ("on", models.UUIDField(db_index=True)),
                (
                    "analysis",
                    models.ForeignKey(
                        on_delete=django.db.models.deletion.CASCADE,
                        related_name="dependencies",
                        to="analyses.analysis",
                    ),
                ),
            ],
        ),
        migrations.CreateModel(
            name="Estimate",
            fields=[
                (
                    "id",
                    models.UUIDField(default=uuid.uuid4, editable=False, primary_key=True, serialize=False),
                ),
                (
                    "level",
                    models.CharField(
                        choices=[
                            ("survey", "Survey"),
                            ("section", "Section"),
                            ("stratum", "Stratum"),
                            ("site", "Site"),
                            ("other", "Other"),
                        ],
                        max_length=10,
                    ),
                ),
                ("size_class", models.CharField(blank=True, max_length=120)),
                ("quantity", models.CharField(max_length=60)),
                ("group", models.JSONField()),
                ("value", models.FloatField(null=True)),
                ("se", models.FloatField(null=True)),
                ("lower", models.FloatField(null=True)),
                ("upper", models.FloatField(null=True)),
                (
                    "covers",
                    models.CharField(
                        blank=True,
                        choices=[
                            ("site", "the site"),
                            ("sites-fished", "the sites fished only"),
                            ("part", "part of the water only"),
                            ("whole", "all the water in the frame"),
                        ],
                        max_length=12,
                    ),
                ),
                ("provisional", models.BooleanField()),
                (
                    "answer",
                    models.ForeignKey(
                        on_delete=django.db.models.deletion.CASCADE,
                        related_name="estimates",
                        to="analyses.answer",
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
                        null=True,
                        on_delete=django.db.models.deletion.CASCADE,
                        related_name="+",
                        to="rivers.section",
                    ),
                ),
                (
                    "site",
                    models.ForeignKey(
                        null=True,
                        on_delete=django.db.models.deletion.CASCADE,
                        related_name="+",
                        to="rivers.site",
                    ),
                ),
                (
                    "species",
                    models.ForeignKey(
                        db_index=False,
                        null=True,
                        on_delete=django.db.models.deletion.CASCADE,
                        related_name="+",
                        to="rivers.species",
                    ),
                ),
                (
                    "visit",
                    models.ForeignKey(
                        db_index=False,
                        null=True,
                        on_delete=django.db.models.deletion.CASCADE,
                        related_name="+",
                        to="surveys.visit",
                    ),
                ),
            ],
            options={
                "abstract": False,
            },
        ),
        migrations.CreateModel(
            name="Exclusion",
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
                    "treatment",
                    models.CharField(
                        choices=[
                            ("leave-out", "Leave the visit out"),
                            ("first-pass", "Count its first pass only"),
                        ],
                        default="leave-out",
                        max_length=12,
                    ),
                ),
                (
                    "rationale",
                    models.CharField(
                        help_text="Shown beside the results.", max_length=500, verbose_name="reason"
                    ),
                ),
                (
                    "analysis",
                    models.ForeignKey(
                        on_delete=django.db.models.deletion.CASCADE,
                        related_name="exclusions",
                        to="analyses.analysis",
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
                        help_text="By default all.",
                        null=True,
                        on_delete=django.db.models.deletion.CASCADE,
                        related_name="+",
                        to="rivers.species",
                    ),
                ),
                (
                    "visit",
                    models.ForeignKey(
                        on_delete=django.db.models.deletion.CASCADE,
                        related_name="exclusions",
                        to="surveys.visit",
                    ),
                ),
            ],
            options={
                "ordering": ["created_at"],
            },
        ),
        migrations.CreateModel(
            name="Run",
            fields=[
                (
                    "id",
                    models.UUIDField(default=uuid.uuid4, editable=False, primary_key=True, serialize=False),
                ),
                ("recipe", models.CharField(max_length=60)),
                ("method", models.CharField(max_length=60)),
                ("options", models.JSONField()),
                ("confidence", models.FloatField()),
                ("seed", models.PositiveIntegerField()),
                ("rationale", models.TextField(blank=True)),
                ("program_version", models.CharField(max_length=30)),
                ("provisional", models.BooleanField(help_text="It rests on data that are not approved.")),
                ("fingerprint", models.CharField(help_text="Of all that went in.", max_length=64)),
                ("created_at", models.DateTimeField(default=django.utils.timezone.now)),
                ("packed_steps", models.BinaryField()),
                ("packed_outcome", models.BinaryField()),
                (
                    "analysis",
                    models.ForeignKey(
                        on_delete=django.db.models.deletion.CASCADE,
                        related_name="runs",
                        to="analyses.analysis",
                    ),
                ),
                (
                    "project",
                    models.ForeignKey(
                        on_delete=django.db.models.deletion.CASCADE, related_name="+", to="accounts.project"
                    ),
                ),
            ],
            options={
                "ordering": ["-created_at"],
            },
        ),
        migrations.AddField(
            model_name="answer",
            name="run",
            field=models.ForeignKey(
                null=True, on_delete=django.db.models.deletion.RESTRICT, related_name="+", to="analyses.run"
            ),
        ),
        migrations.AddConstraint(
            model_name="analysis",
            constraint=models.UniqueConstraint(
                condition=models.Q(("deleted_at", None), ("automatic", True)),
                fields=("survey", "recipe"),
                name="one_automatic_analysis",
            ),
        ),
        migrations.AddConstraint(
            model_name="answer",
            constraint=models.UniqueConstraint(fields=("analysis", "scope"), name="one_answer_per_scope"),
        ),
    ]
