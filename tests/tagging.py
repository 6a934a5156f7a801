"""Stored records of tagged fish, for tests."""

from datetime import date

from apps.marks.models import Mark
from apps.records import write
from apps.surveys.models import Catch, Pass, Survey, Visit


class Tagging:
    def __init__(self, cast, name="Tagging", design="tagging"):
        self.cast = cast
        self.survey = cast.save(
            Survey(project=cast.project, name=name, design=design, start_date=date(2023, 1, 1))
        )
        self._passes = {}

    def fishing_pass(self, day, site="A", status="approved", **visit):
        site = self.cast.site(site) if isinstance(site, str) else site
        if (day, site) not in self._passes:
            made = Visit(survey=self.survey, site=site, date=date.fromisoformat(day), status=status, **visit)
            write.create_many([made], by=None)
            self._passes[day, site] = self.cast.save(Pass(visit=made, number=1))
        return self._passes[day, site]

    def handle(self, day, site="A", status="approved", *, given="", seen="", lost=None, **fields):
        """One fish. Its tags are codes with spaces between them."""
        fields = {"species": self.cast.trout, **fields}
        catch = self.cast.save(Catch(fishing_pass=self.fishing_pass(day, site, status), **fields))
        codes = {"given": given.split(), "seen": seen.split(), "lost": [] if lost is None else [lost]}
        for event, listed in codes.items():
            for code in listed:
                self.cast.save(
                    Mark(catch=catch, kind="pit" if "." in code else "anchor", event=event, entered=code)
                )
        return catch

    def handle_many(self, rows):
        """Rows of day, site, code, event and length."""
        catches = [
            Catch(fishing_pass=self.fishing_pass(day, site), species=self.cast.trout, length_mm=length)
            for day, site, _, _, length in rows
        ]
        write.create_many(catches, by=None)
        marks = [
            Mark(catch=catch, kind="anchor", event=event, entered=code)
            for catch, (_, _, code, event, _) in zip(catches, rows, strict=True)
        ]
        write.create_many(marks, by=None)
