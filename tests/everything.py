"""A small project with a row in every table, and the means to compare whole stores."""

import hashlib
import json
from datetime import time

from django.apps import apps
from django.core.files.base import ContentFile
from django.db import connection

from apps.accounts import projects
from apps.accounts.models import ApiToken, Project, digest
from apps.custom_fields.models import CustomField
from apps.field import sync
from apps.imports import flow
from apps.jobs.queue import run_pending
from apps.records import write
from apps.records.models import Record
from apps.reports import issuing
from apps.reports.models import Report
from apps.surveys.models import Catch
from tests.api.world import examples
from tests.cast import Cast
from tests.field.queue import outcomes, step

TOKEN = "the-token-of-a-test-biologist"
AWKWARD_TEXT = 'Łosoś 🐟 "quoted", tab\there,\r\nback\\slash \\N \\. %s'
PASSES = b"site,date,pass,length_m,species,count\n" + b"".join(
    b"Weir,2023-08-01,%d,80,Brown trout,%d\n" % pair for pair in enumerate((41, 17, 6), 1)
)


def fill():
    """All of it is simulated."""
    cast = Cast()
    projects.make_owner(cast.manager)
    examples(cast)
    ApiToken.objects.create(user=cast.biologist, name="Tests", digest=digest(TOKEN))
    cast.save(cast.survey, species_sought=[str(cast.trout.id)])
    cast.site("Ford", length_m=100)

    first = cast.visit("C", [12, 5, 1]).passes.first()
    odd = cast.catch(first, length_mm=0.1 + 70.2, weight_g=1e-7, time=time(9, 5, 0, 500), notes=AWKWARD_TEXT)
    own = CustomField.objects.get().key
    cast.save(odd, length_mm=71.3, weight_g=4.1, custom_values={own: AWKWARD_TEXT})
    write.delete(cast.catch(first, length_mm=999), by=cast.technician)
    entries = [fish_entry(first, cast.trout, length) for length in (88, "eighty")]
    assert outcomes(sync.receive(entries, cast.technician)) == ["stored", "invalid"]

    file = ContentFile(PASSES, "passes.csv")
    upload = flow.receive(cast.project, [file], {"design": "removal"}, by=cast.biologist)
    flow.ask_for_preview(upload, {}, by=cast.biologist)
    flow.ask_to_store(upload, by=cast.biologist, approve=True)
    run_pending()
    issuing.issue(cast.save(Report(project=cast.project, title="Trout of the Alder")), by=cast.biologist)
    run_pending()

    kinds = [model for model in apps.get_models() if issubclass(model, Record)]
    assert not [model for model in kinds if not model.objects.exists()], "Add one of each to this function."
    assert Project.objects.count() == 1
    return cast


def fish_entry(fishing_pass, species, length):
    """A new fish, as a device sends it."""
    fish = Catch()
    return {
        "format": 1,
        "type": "surveys.catch",
        "id": str(fish.id),
        "project": str(fishing_pass.project_id),
        "visit": str(fishing_pass.visit_id),
        "version": 0,
        "steps": [step(fishing_pass=fishing_pass, species=species, length_mm=length)],
    }


def every_row():
    """By table and key, as JSON holds it. It is read through the models, which a backup does not use."""
    models = apps.get_models(include_auto_created=True)
    others = set(connection.introspection.table_names()) - {model._meta.db_table for model in models}
    assert {name for name in others if not name.startswith(("later_", "sqlite_"))} == {"django_migrations"}
    tables = {
        model._meta.db_table: {
            str(row[model._meta.pk.attname]): row for row in model._base_manager.order_by().values()
        }
        for model in models
    }
    return json.loads(json.dumps(tables, default=plain))


def plain(value):
    return hashlib.sha256(value).hexdigest() if isinstance(value, bytes | memoryview) else str(value)
