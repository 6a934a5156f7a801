"""Bringing an analysis's answers up to date."""

import hashlib
import logging
from dataclasses import replace
from uuid import UUID

from django.db import InterfaceError, OperationalError, transaction
from django.db.models import F, QuerySet

from apps.analyses import recipes, rules
from apps.analyses.calculation import Calculation
from apps.analyses.contents import Inputs
from apps.analyses.corrections import Comparison
from apps.analyses.index import Reindexing
from apps.analyses.ledger import AccountError, Entry, account_of
from apps.analyses.models import Analysis, Answer, Run, Scope
from apps.analyses.packing import as_json, pack_outcome, pack_steps, stored_account, stored_sampling
from apps.analyses.selection import Selection
from apps.analyses.staleness import queue
from fishproj import __version__
from fishproj.backups.snapshot import one_moment
from fishproj.errors import InputError

logger = logging.getLogger(__name__)

_FAULT = "The calculation met a fault in Fishproj. The records are safe; the server's log has details."


def refresh(analysis_id: UUID) -> None:
    """Answer the analysis in each scope. A run is made only if what would go into it has changed."""
    # `asked` is read before the records, so a change that comes meanwhile leaves the answer stale.
    answers = Answer.objects.filter(analysis=analysis_id).select_related("run")
    answers = answers.defer("run__packed_steps", "run__packed_outcome")
    answers_in_order = sorted(answers, key=lambda answer: answer.scope != Scope.PROVISIONAL)
    analysis = Analysis.objects.filter(id=analysis_id).select_related("survey").first()
    if analysis and analysis.waits_for():
        return
    known = {answer.run.fingerprint: answer.run for answer in answers_in_order if answer.run}
    for answer in answers_in_order:
        if not answer.stale:
            continue
        run, failure = None, ""
        try:
            run = _run(analysis, answer.scope, known) if analysis and analysis.applies else None
        except InputError as error:
            failure = str(error)
        except AccountError as error:
            logger.exception("The account of analysis %s does not add up", analysis_id)
            failure = f"The records do not add up: {error}. This is a fault in Fishproj, and they are safe."
        except (OperationalError, InterfaceError):
            # The database is at fault, not the analysis. The job is tried again.
            raise
        except Exception:
            logger.exception("Analysis %s failed", analysis_id)
            failure = _FAULT
        # Saves wait while the answer is held, so all that can be is worked out first.
        _publish(answer, run, failure, Reindexing(answer, run), Comparison(answer, run))


def stale_analyses(project_id: UUID) -> QuerySet[Analysis]:
    return Analysis.objects.filter(project=project_id, answers__answered__lt=F("answers__asked")).distinct()


def refresh_stale(project_id: UUID, *, automatic_only: bool = False) -> None:
    """Do in this process what the workers would, slow analyses too, for a command with no server."""
    stale = stale_analyses(project_id)
    for analysis in stale.filter(automatic=True) if automatic_only else stale:
        refresh_in_order(analysis)


def refresh_in_order(analysis: Analysis, *, slow_too: bool = True) -> None:
    """Answer it in this process, after those that it builds on."""
    for earlier in analysis.waits_for():
        refresh_in_order(earlier, slow_too=slow_too)
    if slow_too or not analysis.is_slow:
        refresh(analysis.id)


def gather(analysis: Analysis, scope: str) -> Inputs:
    """Raises `AccountError` unless every record in reach is counted once, or left out for a reason."""
    inputs, entries = _gather(analysis, scope)
    return replace(inputs, account=account_of(entries))


def account_entries(analysis: Analysis, scope: str) -> list[Entry]:
    return _gather(analysis, scope)[1]


def _gather(analysis: Analysis, scope: str) -> tuple[Inputs, list[Entry]]:
    gathering = recipes.load(analysis.recipe).gathering
    # A fish that arrived between the reading and the check would seem to have been lost.
    with one_moment(against_restores=False):
        selection = Selection(analysis, gathering.form(analysis), scope)
        with selection.narrowed(), selection.watch.over_queries():
            inputs = gathering.gather(selection)
        return inputs, selection.account_entries()


def _run(analysis: Analysis, scope: str, known: dict[str, Run]) -> Run:
    inputs = gather(analysis, scope)
    fingerprint = _fingerprint(analysis, inputs)
    if fingerprint not in known:
        calculation = Calculation(analysis.method, analysis.options, analysis.confidence, analysis.seed)
        result = recipes.load(analysis.recipe).computation.compute(inputs, calculation)
        known[fingerprint] = Run(
            project_id=analysis.project_id,
            analysis=analysis,
            recipe=analysis.recipe,
            method=analysis.method,
            options=analysis.options,
            confidence=analysis.confidence,
            seed=analysis.seed,
            rationale=analysis.rationale,
            program_version=__version__,
            provisional=inputs.provisional,
            fingerprint=fingerprint,
            step_methods=[step.method for step in calculation.steps],
            packed_steps=pack_steps(calculation.steps),
            packed_outcome=pack_outcome(result, inputs.notes, inputs.sampling, inputs.account),
        )
    return known[fingerprint]


def _fingerprint(analysis: Analysis, inputs: Inputs) -> str:
    settings = {name: value for name, value in analysis.content().items() if name not in ("name", "shared")}
    read = {
        "tables": inputs.tables,
        "notes": [note.to_dict() for note in inputs.notes],
        "subjects": stored_sampling(inputs.sampling),
        "provisional": inputs.provisional,
        "by": inputs.by,
        "options": inputs.options,
        "account": stored_account(inputs.account),
    }
    return hashlib.sha256(
        as_json([__version__, rules.of_recipe(analysis.recipe), settings, read])
    ).hexdigest()


@transaction.atomic
def _publish(
    answer: Answer, run: Run | None, failure: str, reindexing: Reindexing, comparison: Comparison
) -> None:
    """Make this the answer, unless one to a later question is there already."""
    current = Answer.objects.select_for_update(no_key=True).get(id=answer.id)
    # After a restore, the question that was answered may not have been asked.
    if not current.answered < answer.asked <= current.asked:
        return
    if run and run._state.adding:
        run.save()
    if (current.answered, current.run_id) != (answer.answered, answer.run_id):
        reindexing = Reindexing(current, run)
    reindexing.store()
    comparison.store()
    current.run, current.answered, current.failure = run, answer.asked, failure
    current.wanted = False
    current.save(update_fields=["run", "answered", "failure", "wanted"])
    for later in current.analysis.downstream():
        if not later.is_slow or later.answers.filter(wanted=True).exists():
            queue(later)
