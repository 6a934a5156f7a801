"""The rivers, sections and sites that a file names: found in the project, or planned."""

import re
from collections import Counter, defaultdict
from functools import cache
from uuid import UUID

from apps.imports.matching import namesakes
from apps.imports.matching.namesakes import Place
from apps.imports.matching.plan import Plan
from apps.imports.reading.headers import ask_for_column
from apps.imports.reading.inquiry import YES_OR_NO, Origin
from apps.imports.reading.table import Table
from apps.imports.values.positions import read_positions
from apps.rivers.models import River, Section, Site
from fishproj.tables.sheet import is_missing, squash

USUAL_SECTION = "All sites"
_WIDER = re.compile("reach|loca")
_NARROWER = re.compile("unit|habitat|transect|plot|trap")


class Places:
    def __init__(self, plan: Plan) -> None:
        self.plan = plan
        self._rivers = {river.name.casefold(): river for river in plan.stored(River)}
        self._sections: defaultdict[str, list[Section]] = defaultdict(list)
        self._sites: defaultdict[str, list[Site]] = defaultdict(list)
        self._last_order: Counter[UUID] = Counter()
        for section in plan.stored(Section).select_related("river"):
            self._last_order[section.river_id] = max(self._last_order[section.river_id], section.order)
            self._sections[section.name.casefold()].append(section)
        for site in plan.stored(Site).select_related("section__river"):
            self._sites[site.name.casefold()].append(site)
        # Where the stored sites are, to check a grid by.
        self.known = [
            (site.longitude, site.latitude)
            for sites in self._sites.values()
            for site in sites
            if site.longitude is not None and site.latitude is not None
        ]
        self.used: set[Site] = set()
        self._spellings = {
            _spelling_key(site.name): site.name for sites in self._sites.values() for site in sites
        }

    def sites(self, table: Table, kind: str = Site.Kind.REACH, *, usual: str = "") -> list[Site | None]:
        """Each row's site. A table of rivers or sections with no sites has one site in each."""
        _settle_levels(table)
        field = next((name for name in ("site", "section", "river") if name in table), "")
        if not field and not usual and not table.inquiry.given(table.key("site")):
            ask_for_column(table, "site", table.unread, "the rows are all from one site")
            field = "site" if "site" in table else ""
        if field:
            table.fill_down(field)
            names = table.labels(field)
            table.require(field, names)
        elif table.inquiry.is_open(table.key("site-column")):
            names = ["Unnamed site"] * len(table)
        else:
            text = f"{table.source} names no site. What is the site called?"
            names = [table.inquiry.ask(table.key("site"), text, assumed=usual)[:120] or "Unnamed site"] * len(
                table
            )
        table.fill_down("river", "section")
        habitats, positions = table.labels("habitat", 60), read_positions(table, self.known)
        keys = list(map(cache(Place), table.labels("river"), table.labels("section"), names))
        stored_names = self._rivers.keys() | self._sections.keys() | self._sites.keys()
        keys = namesakes.by_identifiers(table, keys, positions, stored_names)
        keys = namesakes.by_positions(table, keys, positions, self._position_of)
        found: dict[tuple[str, str, str], Site] = {}
        for index, key in enumerate(keys):
            if key[2] and key not in found:
                site = found[key] = self.site(*key, table.at(index, field), kind)
                if not site.version:
                    site.habitat = site.habitat or habitats[index]
                    if site.latitude is None and (position := positions[index]):
                        site.latitude, site.longitude = position
        return list(map(found.get, keys))

    def _position_of(self, place: Place) -> tuple[float, float] | None:
        river, section = self._or_given(place.river, place.section)
        for site in self._sites.get(place.site.casefold(), ()):
            if _is_in(site.section, river, section) and site.latitude and site.longitude:
                return site.latitude, site.longitude
        return None

    def site(self, river: str, section: str, name: str, at: Origin, kind: str = Site.Kind.REACH) -> Site:
        river, section = self._or_given(river, section)
        river, section, name = (self._usual_spelling(text, at) for text in (river, section, name))
        known = [site for site in self._sites[name.casefold()] if _is_in(site.section, river, section)]
        if len(known) > 1:
            places = " and ".join(f"{site.section.river}, {site.section}" for site in known[:2])
            message = f"There are sites of this name in {places}. Say which river and section is meant."
            self.plan.inquiry.error("site-in-doubt", message, at)
        if not known:
            known = [self.plan.add(Site(section=self.section(river, section, at), name=name, kind=kind), at)]
            self._sites[name.casefold()] += known
        self.used.add(known[0])
        return known[0]

    def section(self, river: str, name: str, at: Origin) -> Section:
        is_own_river = bool(river) and river != self.plan.inquiry.given("river")
        river, name = self._or_given(river, name)
        if not name:
            # Sections are told apart by name in tables, so each river's own takes the river's name.
            name, river = river if is_own_river else USUAL_SECTION, river or self._usual_river()
        known = [section for section in self._sections[name.casefold()] if _is_in(section, river, name)]
        if len(known) > 1:
            message = f"Several rivers have a section “{name}”. Say which river is meant."
            self.plan.inquiry.error("section-in-doubt", message, at)
        if not known:
            parent = self.river(river or self._usual_river(), at)
            order = self._last_order[parent.id] = self._last_order[parent.id] + 1
            known = [self.plan.add(Section(river=parent, name=name, order=min(order, 32_000)), at)]
            self._sections[name.casefold()] += known
        return known[0]

    def river(self, name: str, at: Origin) -> River:
        if name.casefold() not in self._rivers:
            self._rivers[name.casefold()] = self.plan.add(River(name=name), at)
        return self._rivers[name.casefold()]

    def _usual_spelling(self, name: str, at: Origin) -> str:
        """Site 1 and Site1 are most likely one place; 1-2 and 12 are not."""
        if not name or self._sites.get(name.casefold()):
            return name
        usual = self._spellings.setdefault(_spelling_key(name), name)
        if usual.casefold() == name.casefold():
            return name
        text = f"Is “{name}” ({at.source}, row {at.row}) the same as “{usual}”?"
        is_plain = name.casefold().rstrip(".") == usual.casefold().rstrip(".")
        answer = self.plan.inquiry.ask(
            f"same-place:{name}", text, YES_OR_NO, suggested="yes", assumed="yes" * is_plain
        )
        return usual if answer == "yes" else name

    def _or_given(self, river: str, section: str) -> tuple[str, str]:
        return river or self.plan.inquiry.given("river"), section or self.plan.inquiry.given("section")

    def _usual_river(self) -> str:
        stored = [river for river in self._rivers.values() if river.version]
        return stored[0].name if len(stored) == 1 else self.plan.project.name


def _spelling_key(name: str) -> tuple[str, ...]:
    return tuple(re.findall(r"[^\W\d_]+|\d+|[^\w\s.,;:'-]|^-", name.casefold()))


def _is_in(section: Section, river: str, name: str) -> bool:
    return river.casefold() in ("", section.river.name.casefold()) and name.casefold() in (
        "",
        section.name.casefold(),
    )


def _settle_levels(table: Table) -> None:
    """With a reach and a site, or a site and a transect, reading only one would merge different places."""
    if "site" not in table or table.column("site") in table.derived | table.fixed:
        return
    columns = table.sheet.columns
    for other in table.unread:
        if table.fields["site"].rank(other) is None:
            continue
        # Two sites may share a name. Their identifiers tell them apart even on different days.
        is_key = (
            squash(other).endswith(("id", "code")) and squash(other)[:4] == squash(table.column("site"))[:4]
        )
        within = ("river", "section", "site") if is_key else ("river", "section", "site", "date", "visit")
        placed = [columns[name] for name in map(table.column, within) if name]
        if len(set(zip(columns[other], *placed, strict=True))) == len(set(zip(*placed, strict=True))):
            continue
        site = table.column("site")
        whole, part = (
            (other, site) if _WIDER.match(squash(other)) or _NARROWER.match(squash(site)) else (site, other)
        )
        text = f"In {table.source}, one “{site}” has several “{other}”. Are those places of their own?"
        choices = {
            "yes": f"Yes: each “{part}” of a “{whole}” is a site",
            "no": f"No: add them up by “{site}”",
        }
        if table.inquiry.ask(table.key("sites-apart", other), text, choices, suggested="yes") == "yes":
            pairs = list(zip(columns[whole], columns[part], strict=True))
            names = {pair: " ".join(text for text in pair if not is_missing(text)) for pair in set(pairs)}
            table.derive("site", f"{whole} and {part}", list(map(names.__getitem__, pairs)))
        table.fixed.add(other)
