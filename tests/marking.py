"""Builds the records of marking studies."""

from collections import defaultdict
from datetime import date, timedelta

from apps.analyses.models import Answer
from apps.jobs.queue import run_pending
from apps.marks.models import Mark
from apps.records import write
from apps.surveys.models import Catch, Pass, Visit

_FATES = {"dead": "died", "kept": "kept"}


class Marking:
    """The cast's survey as a mark-recapture one.

    A fish is a text of words. "+T1", "T1" and "-" are a tag given, seen and lost, and "+uc" and "uc" a clip;
    "x5" is a count, "150mm" a length, "=fry" a class, and "dead" a fate. An empty text is one unmarked fish.
    """

    def __init__(self, cast, **survey):
        self.cast = cast
        cast.save(cast.survey, **{"design": "mark-recapture", **survey})

    def visit(self, site, day, *passes, section=None, species=None, numbers=None, states=(), **fields):
        fields = {"survey": self.cast.survey, "length_m": 100, **fields}
        visit = Visit(
            site=self.cast.site(site, section), date=date(2024, 8, 1) + timedelta(days=day), **fields
        )
        visit, records = self.cast.save(visit), defaultdict(list)
        for index, fish in enumerate(passes):
            number = numbers[index] if numbers else index + 1
            one = Pass(visit=visit, number=number, status=states[index] if states else "completed")
            records[Pass].append(one)
            for text in fish:
                catch, marks = _fish(one, species or self.cast.trout, text)
                records[Catch] += [catch]
                records[Mark] += marks
        for model in (Pass, Catch, Mark):
            write.create_many(records[model], by=None)
        return visit

    @property
    def analysis(self):
        return self.cast.survey.analyses.get(recipe="marking-survey", automatic=True)

    def run(self, scope="provisional"):
        run_pending()
        answer = Answer.objects.get(analysis=self.analysis, scope=scope)
        assert not answer.failure
        return answer.run

    def figure(self, quantity="abundance", size_class="all sizes", **place):
        return self.run().outcome.result.get(quantity, species="Brown trout", size_class=size_class, **place)

    def table(self, method):
        (step,) = (step for step in self.run().steps if step.method == method)
        return next(iter(step.tables.values()))

    def notes(self):
        return {note.code for note in self.run().outcome.notes}


def _fish(fishing_pass, species, text):
    catch, marks = Catch(fishing_pass=fishing_pass, species=species), []
    for word in text.split():
        if word in _FATES:
            catch.fate = _FATES[word]
        elif word[0] == "x":
            catch.count = int(word[1:])
        elif word[0] == "=":
            catch.size_class = word[1:]
        elif word.endswith("mm"):
            catch.length_mm = float(word[:-2])
        else:
            code, event = word.lstrip("+-"), {"+": "given", "-": "lost"}.get(word[0], "seen")
            marks.append(
                Mark(catch=catch, kind="clip" if code.islower() else "anchor", event=event, entered=code)
            )
    return catch, marks
