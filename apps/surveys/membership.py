"""Moving past visits with their site, as when an imported section is split."""

from typing import Any

from django.dispatch import receiver

from apps.accounts.models import User
from apps.records import write
from apps.rivers.models import Site
from apps.rivers.signals import site_moved


@receiver(site_moved)
def move_visits(site: Site, by: User | None, **_: Any) -> None:
    for visit in site.visits.exclude(section=site.section):
        visit.section = site.section
        write.save(visit, by=by, reason=f"The site was moved to {site.section}.")
