import uuid

import django.db.models.deletion
import django.utils.timezone
from django.conf import settings
from django.db import migrations, models

import apps.records.fields


class Migration(migrations.Migration):
    initial = True

    dependencies = [
        ("accounts", "0001_initial"),
        ("analyses", "0001_initial"),
        ("records", "0001_initial"),
        migrations.swappable_dependency(settings.AUTH_USER_MODEL),
    ]

    operations = [
        migrations.CreateModel(
            name="Citation",
            fields=[
                (
                    "id",
                    models.BigAutoField(
                        auto_created=True, primary_key=True, serialize=False, verbose_name="ID"
                    ),
                ),
                (
                    "run",
                    models.ForeignKey(
                        on_delete=django.db.models.deletion.RESTRICT, related_name="+", to="analyses.run"
                    ),
                ),
            ],
        ),
        migrations.CreateModel(
            name="Edition",
            fields=[
                (
                    "id",
                    models.UUIDField(default=uuid.uuid4, editable=False, primary_key=True, serialize=False),
                ),
                ("definition", models.JSONField(help_text="The report's fields when it was issued.")),
                ("include_provisional", models.BooleanField()),
                ("issued_at", models.DateTimeField(default=django.utils.timezone.now)),
                ("ready", models.BooleanField(default=False, help_text="Its files are made.")),
                ("pdf", models.BinaryField(default=bytes)),
                ("docx", models.BinaryField(default=bytes)),
                (
                    "issued_by",
                    models.ForeignKey(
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
                    "runs",
                    models.ManyToManyField(related_name="+", through="reports.Citation", to="analyses.run"),
                ),
            ],
            options={
                "ordering": ["-issued_at"],
            },
        ),
        migrations.AddField(
            model_name="citation",
            name="edition",
            field=models.ForeignKey(
                on_delete=django.db.models.deletion.CASCADE, related_name="+", to="reports.edition"
            ),
        ),
        migrations.CreateModel(
            name="Report",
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
                ("title", models.CharField(max_length=200)),
                (
                    "text",
                    models.TextField(
                        blank=True,
                        help_text="It opens the report. A blank line starts a paragraph.",
                        max_length=20000,
                        verbose_name="text of your own",
                    ),
                ),
                (
                    "first_year",
                    models.PositiveSmallIntegerField(
                        blank=True, help_text="Of the surveys' first days.", null=True
                    ),
                ),
                (
                    "last_year",
                    models.PositiveSmallIntegerField(
                        blank=True, help_text="Left empty, up to the latest.", null=True
                    ),
                ),
                (
                    "rivers",
                    models.JSONField(
                        blank=True,
                        default=list,
                        help_text="With none chosen, all.",
                        validators=[apps.records.fields.validate_texts],
                    ),
                ),
                (
                    "species",
                    models.JSONField(
                        blank=True,
                        default=list,
                        help_text="With none chosen, all.",
                        validators=[apps.records.fields.validate_texts],
                    ),
                ),
                (
                    "analyses",
                    models.JSONField(
                        blank=True,
                        default=list,
                        help_text="Beside the surveys' own. A report on approved data takes only shared ones.",
                        validators=[apps.records.fields.validate_texts],
                    ),
                ),
                (
                    "include_provisional",
                    models.BooleanField(
                        default=False,
                        help_text="Every page then says so.",
                        verbose_name="include data that are not approved",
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
                "ordering": ["-updated_at"],
            },
        ),
        migrations.AddField(
            model_name="edition",
            name="report",
            field=models.ForeignKey(
                on_delete=django.db.models.deletion.CASCADE, related_name="editions", to="reports.report"
            ),
        ),
    ]
