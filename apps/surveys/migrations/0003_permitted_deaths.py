from django.db import migrations, models


class Migration(migrations.Migration):
    dependencies = [
        ("surveys", "0002_field_conditions"),
    ]

    operations = [
        migrations.AddField(
            model_name="survey",
            name="permitted_deaths",
            field=models.PositiveIntegerField(
                blank=True,
                help_text="Of the species sought. Review warns near it.",
                null=True,
                verbose_name="deaths that the permit allows",
            ),
        ),
    ]
