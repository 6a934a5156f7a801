"""Where someone lands who has asked for no page in particular."""

from django.urls import reverse

from apps.accounts.models import Membership, Role, User


def field_screen() -> str:
    """The query makes the screen ask who is signed in, as a shared device may remember someone else."""
    return f"{reverse('field')}?arriving"


def is_only_technician(user: User) -> bool:
    roles = set(Membership.objects.filter(user=user).values_list("role", flat=True))
    return roles == {Role.TECHNICIAN} and not user.is_superuser
