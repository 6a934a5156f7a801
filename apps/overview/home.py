"""What each role wants to see first of a project."""

from dataclasses import dataclass, field

from django.db.models import Exists, OuterRef, Q

from apps.accounts.models import Membership, Project, Role
from apps.analyses import recipes
from apps.analyses.models import Answer, Correction, Estimate, Scope
from apps.analyses.registry import recipes_of_parts
from apps.analyses.remarks import Remark, remarks
from apps.analyses.waiting import AWAITING, Waiting
from apps.records.models import Conflict
from apps.studies.shared.pages.results import SectionResults
from apps.studies.shared.pages.sentences import species_sentence
from apps.surveys.models import Survey, Visit

_LISTED = 5
_SPECIES_LISTED = 3


@dataclass
class ProjectSummary:
    project: Project
    role: Role
    surveys: list[Survey] = field(default_factory=list)
    drafts: list[Visit] = field(default_factory=list)
    to_review: int = 0
    conflicts: int = 0
    # Analyses whose figures new rules have moved, which no biologist has looked at.
    corrected: int = 0
    latest: Answer | None = None
    sentences: list[str] = field(default_factory=list)
    # For approved figures: what waits in their survey, and how many visits of other surveys do.
    waiting: Waiting = field(default_factory=Waiting)
    others_waiting: int = 0
    warnings: list[Remark] = field(default_factory=list)
    failed: list[Answer] = field(default_factory=list)

    @property
    def reviews(self) -> bool:
        return self.role.includes(Role.BIOLOGIST)

    @property
    def enters(self) -> bool:
        return self.role.includes(Role.TECHNICIAN)


def summary_of(membership: Membership) -> ProjectSummary:
    project, user = membership.project, membership.user
    summary = ProjectSummary(project, Role(membership.role))
    visits = Visit.objects.filter(project=project)
    if summary.enters:
        under_way = Q(end_date=None) | Q(end_date__gte=project.today)
        summary.surveys = list(Survey.objects.filter(under_way, project=project)[:_LISTED])
        drafts = visits.filter(status=Visit.Status.DRAFT, created_by=user).select_related("site")
        summary.drafts = list(drafts.order_by("-updated_at")[:_LISTED])
        summary.conflicts = Conflict.objects.visible_to(user).filter(project=project, settled_at=None).count()
    scope = Scope.PROVISIONAL if summary.enters else Scope.APPROVED
    answers = Answer.objects.visible_to(user).filter(project=project, scope=scope, analysis__deleted_at=None)
    answers = answers.select_related("analysis__survey")
    if summary.reviews:
        summary.to_review = visits.filter(status=Visit.Status.SUBMITTED).count()
        summary.failed = list(
            answers.exclude(failure="").exclude(analysis__recipe__in=recipes_of_parts())[:_LISTED]
        )
    if summary.role is not Role.TECHNICIAN:
        unseen = (
            Correction.objects.visible_to(user).filter(project=project, seen_at=None).exclude(made_at=None)
        )
        live = unseen.filter(answer__analysis__deleted_at=None)
        summary.corrected = live.values("answer__analysis").distinct().count()
        by_section = [name for name, recipe in recipes.catalogue().items() if recipe.page.by_section]
        has_figures = Exists(Estimate.objects.filter(answer=OuterRef("pk")))
        usual = answers.filter(has_figures, analysis__automatic=True, analysis__recipe__in=by_section)
        _add_latest(summary, usual.order_by("-analysis__survey__start_date").first())
    if scope == Scope.APPROVED:
        summary.others_waiting = visits.filter(AWAITING).count() - summary.waiting.number
    return summary


def _add_latest(summary: ProjectSummary, answer: Answer | None) -> None:
    if answer is None or answer.run is None:
        return
    results, summary.latest = SectionResults(answer.run), answer
    summary.waiting = Waiting.of(answer)
    summary.sentences = [
        species_sentence(results, one) for one in results.commonest_first()[:_SPECIES_LISTED]
    ]
    if summary.reviews:
        summary.warnings = remarks(answer.run.outcome.outline.warnings, results.sampling, name_species=True)[
            :_SPECIES_LISTED
        ]
