"""An import from the command line: planned and stored in one go, in this process."""

from collections.abc import Iterator, Mapping, Sequence
from contextlib import ExitStack
from pathlib import Path
from typing import Any

from django.core.exceptions import ValidationError
from django.core.files import File
from django.db import transaction

from apps.accounts import projects
from apps.accounts.models import Project, Role
from apps.imports import flow
from apps.imports.matching.plan import Plan
from apps.imports.pipeline import GivenFile, make_plan
from apps.imports.preview import describe
from apps.imports.rereading import set_aside_csv
from fishproj.errors import InputError


def import_files(
    paths: Sequence[Path],
    project_name: str,
    answers: Mapping[str, str],
    *,
    dry_run: bool = False,
    accept: bool = False,
) -> dict[str, Any]:
    """The preview, with whether it was `imported`. If not, nothing is written, not even the project."""
    names = flow.file_names([path.name for path in paths])
    files = [GivenFile(name, path) for name, path in zip(names, paths, strict=True)]
    answers, name = dict(answers), " ".join(project_name.split())
    try:
        with ExitStack() as stack:
            if not dry_run:
                stack.enter_context(transaction.atomic())
            same_name = (one for one in Project.objects.all() if one.name.casefold() == name.casefold())
            project = next(same_name, None) or Project(name=name)
            project.clean_fields()
            is_new = project._state.adding
            if not dry_run:
                flow.hold_project(projects.create_project(project, by=None) if is_new else project)
            plan = make_plan(files, project, answers, by=None)
            given = set(answers)
            while accept and (suggested := _suggestions(plan, answers)):
                answers |= suggested
                del plan
                plan = make_plan(files, project, answers, by=None, suggested=answers.keys() - given)
            imported = plan.inquiry.is_settled and not dry_run
            if imported and (plan.additions or plan.edits):
                opened = [File(stack.enter_context(path.open("rb")), path.name) for path in paths]
                flow.store(flow.receive(project, opened, answers, by=None), plan, lambda *_: None)
            needs_owner = imported and not project.memberships.filter(role=Role.MANAGER).exists()
            if not imported and not dry_run:
                transaction.set_rollback(True)
    except ValidationError as error:
        about = (
            "The project's name: "
            if "name" in getattr(error, "error_dict", ()) and not 0 < len(name) <= 120
            else ""
        )
        raise InputError(f"{about}{' '.join(error.messages)} Nothing was imported.") from None
    return describe(plan) | {"project": project.name, "imported": imported, "needs_owner": needs_owner}


def rows_set_aside(paths: Sequence[Path], outcome: Mapping[str, Any]) -> Iterator[str]:
    names = flow.file_names([path.name for path in paths])
    return set_aside_csv([GivenFile(*pair) for pair in zip(names, paths, strict=True)], outcome)


def _suggestions(plan: Plan, answers: Mapping[str, str]) -> dict[str, str]:
    questions = [one for one in plan.inquiry.open_questions if one.key != "design" and one.key not in answers]
    return {question.key: question.suggested for question in questions if question.suggested}
