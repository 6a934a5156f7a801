"""A report that is ready to be issued."""

from apps.demo.river import DemoRiver, save
from apps.reports.models import Report


def add_report(demo: DemoRiver) -> None:
    text = "This report shows what Fishproj writes. The river, its surveys and its fish are all simulated."
    years = {"first_year": demo.last_year - 1, "last_year": demo.last_year}
    save(Report(project=demo.project, title=f"Fish of the River Alder, {demo.last_year}", text=text, **years))
