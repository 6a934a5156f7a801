from django.db import migrations, models
from django.db.models.functions import Upper


def shout(apps, schema_editor):
    apps.get_model("rivers", "River").objects.update(name=Upper("name"))


class Migration(migrations.Migration):
    dependencies = [("rivers", "0001_initial")]
    operations = [
        migrations.CreateModel("Novelty", [("id", models.BigAutoField(primary_key=True))]),
        migrations.RunPython(shout),
    ]
