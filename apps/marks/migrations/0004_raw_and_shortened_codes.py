"""PIT codes in raw hex, or short of their last zeros, were kept as written. They now match their tags."""

from contextlib import suppress

from django.db import migrations

from fishproj.tables.pit_codes import read_pit_code


def respell(apps, schema_editor):
    marks = apps.get_model("marks", "Mark")._base_manager.using(schema_editor.connection.alias)
    unread = marks.filter(kind="pit").exclude(code__regex=r"^([0-3][0-9A-F]{2}\.)?[0-9A-F]{10}$")
    for id, code in list(unread.exclude(code="").values_list("id", "code")):
        with suppress(ValueError):
            marks.filter(id=id).update(code=read_pit_code(code).code)


class Migration(migrations.Migration):
    dependencies = [("marks", "0003_codes_in_any_case")]

    operations = [migrations.RunPython(respell, migrations.RunPython.noop)]
