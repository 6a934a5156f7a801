"""A plan for next summer, from the last one's fry."""

from apps.analyses.models import Analysis
from apps.demo.river import DemoRiver, save


def add_plan(demo: DemoRiver) -> None:
    last = Analysis.objects.get(
        project=demo.project,
        survey__name=f"Summer electrofishing {demo.last_year - 1}",
        recipe="removal-survey",
    )
    inputs = {
        "start_from": str(last.id),
        "species": str(demo.species("Brown trout").id),
        "size_class": "fry",
        "sections": [str(demo.sections[1].id)],
    }
    options = {"removal-plan": {"sites": "4,8,12,18", "passes": "2,3", "replicates": "20"}}
    name = "Sites and passes for trout fry in Gorge"
    save(Analysis(project=demo.project, name=name, recipe="removal-plan", inputs=inputs, options=options))
