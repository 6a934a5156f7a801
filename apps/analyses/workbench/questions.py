"""What a biologist may ask, and which ways of answering this project's records can feed."""

from dataclasses import dataclass
from functools import cache

from django.urls import reverse
from django.utils.http import urlencode

from apps.accounts.models import Project
from apps.analyses import recipes, registry, sources
from apps.analyses.presentation import Topic
from fishproj import estimators


def topics() -> dict[str, Topic]:
    return {topic.name: topic for topic in registry.declared("topics")}


def topic_of(method: str) -> str:
    """The topic that names the method, or else the one of its family."""
    every, family = topics().values(), estimators.catalogue()[method]
    named = [topic for topic in every if method in topic.methods]
    return (named or [topic for topic in every if family in topic.families])[0].name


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
        Offer(recipe.title, recipe.menu.about, url(recipe=name), obstacle=recipe.menu.obstacle(project))
        for name, recipe in recipes.catalogue().items()
        if recipe.menu.topic == topic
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
