"""What a biologist may ask, and which ways of answering this project's records can feed."""

from dataclasses import dataclass
from functools import cache

from django.urls import reverse
from django.utils.http import urlencode

from apps.accounts.models import Project
from apps.analyses import recipes, sources
from fishproj import estimators

# key: (question, what it takes in)
TOPICS = {
    "abundance": ("How many fish are there?", "From passes, marks, snorkel counts, traps or catch rates."),
    "survival": ("How many survive?", "From tagged fish, from totals over time, or from ages."),
    "movement": ("Where do they move?", "From the places where tagged fish were seen again."),
    "spawning": (
        "How many spawned, and what came of it?",
        "From redds, live counts, carcasses, flow and warmth.",
    ),
    "age": ("How old and how large are they?", "Ages, growth, weight and condition."),
    "productivity": ("Are numbers changing, and why?", "Trends, returns, and young per spawner."),
    "design": ("How should the next survey be planned?", "How much effort a given precision takes."),
    "statistics": ("Do these figures differ, or go together?", "General tests and lines."),
}
_TOPIC_OF_FAMILY = {"passes": "abundance", "marks": "abundance"}
_TOPIC_OF_METHOD = {"movement": "movement", "recapture-summary": "movement", "site-closure": "movement"}


def topic_of(method: str) -> str:
    family = estimators.catalogue()[method]
    return _TOPIC_OF_METHOD.get(method) or _TOPIC_OF_FAMILY.get(family, family)


@dataclass(frozen=True)
class Offer:
    question: str
    detail: str
    url: str
    method: str = ""
    obstacle: str = ""


def offers(project: Project, topic: str) -> tuple[list[Offer], list[Offer]]:
    """The ways that start from records, each with any obstacle; and those that start from a table."""

    def url(**choice: str) -> str:
        return f"{reverse('analysis-new', args=[project.id])}?{urlencode(choice)}"

    obstacle = cache(lambda name: sources.catalogue()[name].obstacle(project))
    from_records = [
        Offer(recipe.title, recipe.about, url(recipe=name), obstacle=recipe.obstacle(project))
        for name, recipe in recipes.catalogue().items()
        if recipe.topic == topic
    ]
    from_tables = []
    for method in (name for name in estimators.catalogue() if topic_of(name) == topic):
        about = estimators.load(method).about
        from_tables.append(Offer(about.question, about.use_when, url(method=method), method))
        from_records += [
            Offer(
                about.question,
                f"From: {source.title}.",
                url(method=method, source=name),
                method,
                obstacle(name),
            )
            for name, source in sources.feeding(method).items()
        ]
    return from_records, from_tables
