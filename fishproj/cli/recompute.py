"""`fishproj recompute`"""

from fishproj.cli import command_parser
from fishproj.cli.store import open_store
from fishproj.estimators.core.wording import counted


def main(arguments: list[str]) -> int:
    parser = command_parser("recompute")
    parser.add_argument("--project", metavar="NAME", help="by default every project")
    given = parser.parse_args(arguments)
    open_store()
    from apps.accounts.projects import project_named
    from apps.analyses.models import Analysis
    from apps.analyses.staleness import mark_stale

    chosen = (
        Analysis.objects.filter(project=project_named(given.project)) if given.project else Analysis.objects
    )
    analyses = list(chosen.all())
    mark_stale(analyses, backlog=True)
    slow = sum(analysis.is_slow for analysis in analyses)
    print(f"Queued {counted(len(analyses) - slow, 'analysis', 'analyses')} for the workers.")
    if slow:
        print(f"Marked {counted(slow, 'long one')} as stale, for a biologist to start.")
    return 0
