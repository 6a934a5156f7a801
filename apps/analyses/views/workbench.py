"""From a question to an analysis and its answer."""

from typing import Any
from uuid import UUID

from django.contrib import messages
from django.core.exceptions import ValidationError
from django.core.paginator import Paginator
from django.db.models import Prefetch
from django.http import Http404, HttpResponse, QueryDict
from django.shortcuts import redirect, render
from django.views.decorators.http import require_POST

from apps.accounts.access import SignedInRequest, fetch, fetch_project
from apps.accounts.models import Role
from apps.analyses import progress, recipes, sources
from apps.analyses.contents import Inputs
from apps.analyses.forms import AnalysisForm
from apps.analyses.models import Analysis, Answer, Run, Scope
from apps.analyses.registry import recipes_of_parts
from apps.analyses.remarks import remarks
from apps.analyses.scopes import scope_for
from apps.analyses.tidy import Columns
from apps.analyses.views.polling import Polling
from apps.analyses.workbench import questions
from apps.analyses.workbench.one_method import ONE_METHOD
from apps.analyses.workbench.results import described_run
from apps.datasets.forms import read_given
from apps.datasets.models import Dataset
from apps.pages.labels import choice_label
from apps.records import write
from fishproj import estimators
from fishproj.errors import InputError
from fishproj.estimators.core import Findings

_PREVIEW_ROWS = 12


def analyses(request: SignedInRequest, project_id: UUID) -> HttpResponse:
    project = fetch_project(request.user, project_id)
    answers = Answer.objects.filter(scope=scope_for(request.user, project.id, "")).select_related("run")
    light = Prefetch("answers", answers.defer("run__packed_steps", "run__packed_outcome"), to_attr="shown")
    saved = Analysis.objects.visible_to(request.user).filter(project=project, automatic=False)
    saved = saved.exclude(recipe__in=recipes_of_parts())
    page = Paginator(saved.prefetch_related(light).order_by("-updated_at"), 50).get_page(
        request.GET.get("page")
    )
    return render(
        request,
        "analyses/analyses.html",
        {"project": project, "topics": questions.topics().values(), "page": page},
    )


def topic(request: SignedInRequest, project_id: UUID, topic: str) -> HttpResponse:
    project = fetch_project(request.user, project_id, Role.BIOLOGIST)
    if topic not in questions.topics():
        raise Http404
    from_records, from_tables = questions.offers(project, topic)
    context = {
        "project": project,
        "title": questions.topics()[topic].question,
        "topic": questions.topics()[topic],
        "ready": [offer for offer in from_records if not offer.obstacle],
        "blocked": [offer for offer in from_records if offer.obstacle],
        "from_tables": from_tables,
    }
    return render(request, "analyses/topic.html", context)


def new_analysis(request: SignedInRequest, project_id: UUID) -> HttpResponse:
    project = fetch_project(request.user, project_id, Role.BIOLOGIST)
    name, method, source = (request.GET.get(key, "") for key in ("recipe", "method", "source"))
    if name in recipes.catalogue() and name != ONE_METHOD:
        recipe = recipes.load(name)
        return _edit(
            request,
            Analysis(project=project, recipe=name, method=next(iter(recipe.choices)), name=recipe.title),
        )
    if method not in estimators.catalogue() or (source and source not in sources.feeding(method)):
        raise Http404
    title, inputs = estimators.load(method).about.question, {"source": source} if source else {}
    return _edit(
        request, Analysis(project=project, recipe=ONE_METHOD, method=method, name=title, inputs=inputs)
    )


def edit_analysis(request: SignedInRequest, analysis_id: UUID) -> HttpResponse:
    return _edit(request, fetch(Analysis, request.user, analysis_id, Role.BIOLOGIST))


def analysis(request: SignedInRequest, analysis_id: UUID) -> HttpResponse:
    analysis = fetch(Analysis, request.user, analysis_id)
    scope = scope_for(request.user, analysis.project_id, request.GET.get("scope", ""))
    answer = analysis.answers.get(scope=scope)
    polling = Polling(request, [answer])
    if unchanged := polling.unchanged():
        return unchanged
    runs = (
        Run.objects.visible_to(request.user).filter(analysis=analysis).defer("packed_steps", "packed_outcome")
    )
    context = {
        "project": analysis.project,
        "analysis": analysis,
        "answer": answer,
        "progress": polling.progress[0],
        "approved_only": scope == Scope.APPROVED,
        "run": answer.run,
        "provisional": answer.run and answer.run.provisional,
        "result": answer.run and described_run(answer.run),
        "runs": runs[:20],
    }
    return render(request, "analyses/analysis.html", context | polling.context())


@require_POST
def start(request: SignedInRequest, analysis_id: UUID) -> HttpResponse:
    analysis = fetch(Analysis, request.user, analysis_id, Role.BIOLOGIST)
    progress.start(analysis)
    return redirect(analysis)


@require_POST
def stop(request: SignedInRequest, analysis_id: UUID) -> HttpResponse:
    analysis = fetch(Analysis, request.user, analysis_id, Role.BIOLOGIST)
    progress.stop(analysis)
    return redirect(analysis)


def _edit(request: SignedInRequest, analysis: Analysis) -> HttpResponse:
    is_one_method = analysis.recipe == ONE_METHOD
    context: dict[str, Any] = {
        "project": analysis.project,
        "record": analysis,
        "trail": [analysis.survey if analysis.automatic else analysis] if analysis.version else [],
        "title": "How the figures are estimated" if analysis.automatic else analysis.name,
        "intro": estimators.load(analysis.method).about.use_when
        if is_one_method
        else recipes.load(analysis.recipe).menu.about,
        "help_method": analysis.method if is_one_method else "",
    }
    data = request.POST.copy() if request.method == "POST" else None
    unread = _store_new_tables(request, analysis, data) if data and is_one_method else []
    context |= {"problems": [problem for *_, problem in unread], "unread": [pair[:2] for pair in unread]}
    form = AnalysisForm(data, instance=analysis)
    if "preview" in request.POST and not unread:
        context["preview"] = _previewed(inputs) if (inputs := form.preview()) else None
    elif not unread and (saved := form.store(request.user)):
        return redirect(saved)
    return render(request, "analyses/analysis_form.html", {**context, "form": form})


def _store_new_tables(
    request: SignedInRequest, analysis: Analysis, data: QueryDict
) -> list[tuple[str, str, str]]:
    """Keep each pasted or uploaded table as a dataset, and choose it in `data`.

    Returns the field, the text and the problem of each that could not be read.
    """
    unread = []
    for name, spec in estimators.load(analysis.method).tables.items():
        field = f"table-{name}"
        pasted, file = str(data.get(f"paste-{field}", "")), request.FILES.get(f"file-{field}")
        if not file and not pasted.strip():
            continue
        try:
            table, told = read_given(pasted, file, spec.rows)
            spec.rows.conform(table, Findings())
            dataset = Dataset(project=analysis.project, origin=table.source.capitalize())
            dataset.name = Dataset.free_name(
                analysis.project_id, f"{choice_label(name)} for {choice_label(analysis.method).lower()}"
            )
            dataset.fill(table)
            data[f"input-{field}"] = str(write.save(dataset, by=request.user).id)
        except (InputError, ValidationError) as error:
            unread.append((field, pasted, " ".join(getattr(error, "messages", [str(error)]))))
            continue
        for remark in told:
            messages.warning(request, remark)
    return unread


def _previewed(inputs: Inputs) -> dict[str, Any]:
    tables = [_first_rows(name, table) for name, table in inputs.tables.items() if table]
    return {
        "tables": tables,
        "notes": remarks(inputs.notes, inputs.sampling, name_species=True),
        "by": [choice_label(c).lower() for c in inputs.by],
    }


def _first_rows(name: str, table: Columns) -> dict[str, Any]:
    """A column of names that are all the same is said once, to leave room for those that vary."""
    size = len(next(iter(table.values())))
    same = {
        column: cells[0]
        for column, cells in table.items()
        if size > 1 and isinstance(cells[0], str) and len(set(cells)) == 1
    }
    shown = {column: cells[:_PREVIEW_ROWS] for column, cells in table.items() if column not in same}
    return {
        "name": choice_label(name),
        "columns": [choice_label(column) for column in shown],
        "rows": list(zip(*shown.values(), strict=True)),
        "size": size,
        "same": [(choice_label(column).lower(), value) for column, value in same.items() if value],
    }
