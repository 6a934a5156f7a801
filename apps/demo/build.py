"""Makes the demo project, once, with a member in each role."""

import json
import secrets

from django.conf import settings
from django.db import transaction

from apps.accounts import projects
from apps.accounts.models import Membership, Project, Role, User
from apps.demo import ageing, counting, marking, planning, removal, reports, spawning, survival, tailwater
from apps.demo.river import DemoRiver

NAME = "Demo (simulated)"
# Each adds one kind of study to the river.
PARTS = [
    removal.add_surveys,
    marking.add_surveys,
    counting.add_surveys,
    survival.add_studies,
    planning.add_plan,
    ageing.add_trout_scales,
    ageing.add_salmon_returns,
    tailwater.add_brood,
    reports.add_report,
    spawning.add_surveys,
]


@transaction.atomic
def ensure_demo() -> list[tuple[str, str, str]]:
    """The role, username and password of each demo member."""
    project = Project.objects.filter(simulated=True).first()
    if project is None:
        description = (
            "A made-up river, with simulated surveys. Nothing here is real: change whatever you like."
        )
        name = (
            NAME
            if not Project.objects.filter(name__iexact=NAME).exists()
            else f"{NAME} {secrets.token_hex(2)}"
        )
        project = projects.create_project(
            Project(name=name, description=description, simulated=True), by=None
        )
        river = DemoRiver(project)
        for add_part in PARTS:
            add_part(river)
    return _sign_ins(project)


def _sign_ins(project: Project) -> list[tuple[str, str, str]]:
    """The passwords are kept in the data folder, so that each start can print them again."""
    path = settings.DATA_DIR / "demo-sign-ins.json"
    kept = json.loads(path.read_text()) if path.exists() else {}
    sign_ins = []
    for role in reversed(Role):
        username, password = kept.get(role, ("", ""))
        user = User.objects.filter(username=username, memberships__project=project).first()
        if user is None:
            user, password = _new_member(project, role)
            kept[role] = (user.username, password)
        sign_ins.append(
            (role.label, user.username, password if user.check_password(password) else "(changed)")
        )
    path.touch(mode=0o600)
    path.write_text(json.dumps(kept))
    return sign_ins


def _new_member(project: Project, role: Role) -> tuple[User, str]:
    username = f"demo-{role}"
    if User.objects.filter(username__iexact=username).exists():
        username += f"-{secrets.token_hex(2)}"
    password = "-".join(secrets.token_hex(2) for _ in range(4))
    user = User.objects.create_user(username, password=password, name=f"Demo {role.label.lower()}")
    Membership.objects.create(project=project, user=user, role=role)
    if role is Role.MANAGER and not User.objects.filter(is_superuser=True).exists():
        projects.make_owner(user)
    return user, password
