from django import template

from apps.analyses.account import Account
from apps.analyses.models import Run

register = template.Library()


@register.simple_tag
def account_of(run: Run, species_id: str) -> Account:
    return run.outcome.account.of_species(species_id) if species_id else run.outcome.account
