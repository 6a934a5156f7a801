"""One cast for all tests: a project with a member in each role, an outsider, and a river to fish."""

from datetime import date

from apps.accounts import projects
from apps.accounts.models import Membership, Project, Role, User
from apps.records import write
from apps.rivers.models import River, Section, Site, Species
from apps.surveys.models import Catch, Pass, Survey, Visit

PASSWORD = "a river runs by"


class Cast:
    def __init__(self, name="Test river"):
        self.project = projects.create_project(Project(name=name), by=None)
        self.manager, self.biologist, self.technician, self.agency = (
            self.member(role) for role in (Role.MANAGER, Role.BIOLOGIST, Role.TECHNICIAN, Role.AGENCY)
        )
        self.trout = self.species("Brown trout")
        self.salmon = self.species("Atlantic salmon")
        self.river = self.save(River(project=self.project, name="Alder"))
        self.section = self.save(Section(river=self.river, name="Upper", length_m=2000, width_m=5))
        self.survey = self.save(
            Survey(
                project=self.project,
                name="Summer 2024",
                design="removal",
                start_date=date(2024, 7, 1),
                site_selection="random",
            )
        )

    def member(self, role):
        username = f"{role}-{self.project.name}".lower().replace(" ", "-")
        user = User.objects.create_user(username, password=PASSWORD)
        Membership.objects.create(project=self.project, user=user, role=role)
        return user

    def save(self, record, **changes):
        for name, value in changes.items():
            setattr(record, name, value)
        return write.save(record, by=None)

    def species(self, name):
        return Species.objects.get(project=self.project, name=name)

    def site(self, name, section=None, **fields):
        section = section or self.section
        found = Site.objects.filter(section=section, name=name).first()
        return found or self.save(Site(section=section, name=name, **fields))

    def visit(self, site="A", catches=(), *, species=None, size_class="", section=None, **fields):
        """A visit with one completed pass for each of `catches`."""
        fields = {"survey": self.survey, "date": date(2024, 8, 1), "length_m": 100, **fields}
        visit = write.save(Visit(site=self.site(site, section), **fields), by=self.technician)
        for number, count in enumerate(catches, 1):
            fishing_pass = write.save(Pass(visit=visit, number=number), by=self.technician)
            if count:
                self.catch(fishing_pass, count=count, species=species or self.trout, size_class=size_class)
        return visit

    def catch(self, fishing_pass, **fields):
        fields = {"species": self.trout, **fields}
        return write.save(Catch(fishing_pass=fishing_pass, **fields), by=self.technician)
