"""What the field screen's benchmarks share: a simulated project and its crew."""

import uuid
from collections.abc import Iterator
from contextlib import contextmanager
from datetime import date
from types import SimpleNamespace

from serving import scratch_store


@contextmanager
def simulated_project() -> Iterator[SimpleNamespace]:
    with scratch_store():
        from apps.accounts.models import Project
        from apps.records import write
        from apps.rivers.models import River, Section, Species
        from apps.surveys.models import Survey

        project = Project.objects.create(name=f"benchmark-{uuid.uuid4().hex[:8]}")
        trout = Species.objects.get(project=project, name="Brown trout")
        river = write.save(River(project=project, name="Simulated"), by=None)
        section = write.save(Section(river=river, name="Upper", length_m=50_000), by=None)
        plan = {"design": "removal", "start_date": date(2024, 8, 1), "species_sought": [str(trout.id)]}
        survey = write.save(Survey(project=project, name="Summer", **plan), by=None)
        yield SimpleNamespace(project=project, trout=trout, section=section, survey=survey)


def technician(world: SimpleNamespace) -> object:
    from apps.accounts.models import Membership, User

    user = User.objects.create_user(f"technician-{uuid.uuid4().hex[:8]}")
    Membership.objects.create(project=world.project, user=user, role="technician")
    return user
