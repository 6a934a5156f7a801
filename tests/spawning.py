"""Redd and carcass surveys for tests. Days count from Monday 7 October 2024."""

from datetime import date, timedelta

from apps.jobs.queue import run_pending
from apps.spawning.models import Carcass, CarcassSighting, Redd, ReddSighting
from apps.surveys.models import Pass, Survey

START = date(2024, 10, 7)


class Walked:
    def __init__(self, cast, design="redd", **fields):
        self.cast = cast
        fields = {"name": design, "start_date": START, **fields}
        self.survey = cast.save(Survey(project=cast.project, design=design, **fields))

    def visit(self, day, site="A", **fields):
        return self.cast.visit(site, survey=self.survey, date=START + timedelta(days=day), **fields)

    def weekly(self, weeks, site="A", **fields):
        return [self.visit(7 * week, site, **fields) for week in range(weeks)]

    def redd(self, visit, *revisits, **fields):
        """Each revisit is a visit and the condition that it found."""
        redd = self.cast.save(Redd(visit=visit, **{"species": self.cast.salmon, **fields}))
        for when, age_class in ((visit, 1), *revisits):
            self.cast.save(ReddSighting(visit=when, redd=redd, age_class=age_class))
        return redd

    def carcass(self, *sightings, **fields):
        """Each sighting is a visit and what was done on it."""
        carcass = self.cast.save(Carcass(visit=sightings[0][0], **{"species": self.cast.salmon, **fields}))
        for visit, action in sightings:
            self.cast.save(CarcassSighting(visit=visit, carcass=carcass, action=action))
        return carcass

    def live(self, visit, count, number=1, size_class="", **fields):
        look = self.cast.save(Pass(visit=visit, number=number, gear="visual", **fields))
        if count:
            self.cast.catch(look, species=self.cast.salmon, count=count, fate="seen", size_class=size_class)

    def analysis(self, recipe):
        return self.survey.analyses.get(recipe=recipe)

    def give(self, recipe, **figures):
        inputs = {f"{name.replace('_', '-')}:{self.cast.salmon.id}": value for name, value in figures.items()}
        self.cast.save(self.analysis(recipe), inputs=inputs)

    def outcome(self, recipe, scope="provisional"):
        run_pending()
        answer = self.analysis(recipe).answers.get(scope=scope)
        assert not answer.failure
        return answer.run.outcome
