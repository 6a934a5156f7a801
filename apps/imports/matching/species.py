"""The species that a file names. A full name that is new is added; a code or a likely slip is asked."""

import difflib
import re
from collections import Counter

from apps.imports.matching import codes_abroad
from apps.imports.matching.plan import Plan
from apps.imports.reading.inquiry import Origin
from apps.imports.reading.table import Table
from apps.rivers.models import Species
from apps.rivers.species import SpeciesIndex, common_species, name_key
from fishproj.tables.sheet import squash

NEW, NO_FISH = "new", "no-fish"
MOST_NEW_SPECIES = 1000
_TABLE = "Which species are these?"
_NO_FISH = re.compile(r"nfc|nfo|none|nil|no(fish|catch|thing)(caught|captured|seen|observed)?|zerocatch")
_GROUP = re.compile(r"\b(spp?|species|general|unidentified|unknown|unid|hybrid)\b|idae\b")


class SpeciesFinder:
    def __init__(self, plan: Plan) -> None:
        self.plan = plan
        is_new = plan.project._state.adding
        self.known = common_species(plan.project) if is_new else list(plan.stored(Species))
        self.index = SpeciesIndex(self.known)
        self._found: dict[str, Species | None] = {}
        self._added = 0
        self._has_own_codes = self._is_american = False

    def column(self, table: Table, field: str = "species") -> list[Species | None]:
        """Each row's species. None where it has none, or says that no fish were caught."""
        texts = table.texts(field)
        first = dict(zip(reversed(texts), reversed(range(len(texts))), strict=True))
        codes = [
            text
            for text in first
            if text.isupper() and len(text) <= 6 and not _NO_FISH.fullmatch(squash(text))
        ]
        self._has_own_codes |= any(not self.index.matches(code) for code in codes)
        self._is_american |= codes_abroad.is_american(table, self.index, first)
        # The commoner spelling comes first, so that it is the rarer one that is queried.
        found = {
            text: self.find(text, table.at(first[text], field))
            for text, _ in Counter(texts).most_common()
            if text
        }
        return list(map(found.get, texts))

    def of_sheet(self, table: Table, *, may_be_unknown: bool = False) -> Species | None:
        """The species of a table that names none."""
        text = f"{table.source} names no species. Which is it?"
        assumed = "Unknown species" if may_be_unknown else ""
        name = table.inquiry.ask(table.key("species"), text, assumed=assumed, input="species")
        return self._named(name or "Unknown species", table.at())

    def find(self, text: str, at: Origin) -> Species | None:
        key = re.sub(r" spp$", " sp", name_key(text))
        if key not in self._found:
            self._found[key] = self._resolve(text, at)
        elif key != name_key(text) and (species := self._found[key]):
            self.plan.inquiry.note("same-species", f"This is taken to be “{species}”.", at)
        return self._found[key]

    def _resolve(self, text: str, at: Origin) -> Species | None:
        inquiry, matches, key = self.plan.inquiry, self.index.matches(text), f"species:{text}"
        if not matches and (parts := re.fullmatch(r"(.+?) ?\((.+)\)", text)):
            first, second = (self.index.matches(part) for part in parts.groups())
            matches = first if first == second else []
        if not matches and _NO_FISH.fullmatch(squash(text)) and not inquiry.given(key):
            inquiry.note(
                "no-fish", "This means that no fish were caught: the effort is kept, with a zero.", at
            )
            return None
        is_code = len(name_key(text).split()) < 2 and (len(text) < 5 or text.isupper() or not text.isalpha())
        # Codes differ between agencies. In a file with some that the project lacks, MIN may be any minnow.
        is_doubtful = (
            is_code and self._has_own_codes and matches and name_key(text) != name_key(matches[0].name)
        )
        is_unsafe = (is_doubtful or self._is_american) and codes_abroad.names_only_a_group(text, matches)
        if len(matches) == 1 and not inquiry.given(key) and not is_doubtful and not is_unsafe:
            if " " not in name_key(text) and name_key(text) != name_key(matches[0].name):
                inquiry.ask(
                    key,
                    f"Which species is “{text}”?",
                    assumed=matches[0].name,
                    input="species",
                    group=_TABLE,
                    subject=text,
                )
            return matches[0]
        near = matches[0].name if matches else "" if is_code else self._near(text)
        near = f"{text} (unidentified)" if is_unsafe else near
        is_vague = len(name_key(text).split()) < 2 and any(
            name_key(one.name).endswith(f" {name_key(text)}") for one in self.known
        )
        answer = NEW
        if near or is_code or is_vague or inquiry.given(key):
            question = f"Which species is “{text}” ({at.source}{f', row {at.row}' if at.row else ''})?"
            answer = inquiry.ask(
                key, question, suggested=near or text, input="species", group=_TABLE, subject=text
            )
        if answer.casefold() == NO_FISH:
            return None
        return self._add(text, at) if answer.casefold() == NEW else self._named(answer, at)

    def _near(self, text: str) -> str:
        if _GROUP.search(name_key(text)) or self._added > MOST_NEW_SPECIES:
            return ""
        names = {name_key(name): one.name for one in self.known for name in (one.name, one.scientific_name)}
        near = difflib.get_close_matches(name_key(text), names, n=1, cutoff=0.88)
        return names[near[0]] if near else ""

    def _named(self, name: str, at: Origin) -> Species:
        return next(iter(self.index.matches(name)), None) or self._add(name[:120], at)

    def _add(self, text: str, at: Origin) -> Species:
        name = re.sub(r"(?<=[^\W\d])[._](?=[^\W\d])", " ", text)
        if same := [one for one in self.known[-MOST_NEW_SPECIES:] if one.name.casefold() == name.casefold()]:
            return same[0]
        is_latin = "latin" in at.column.casefold() or "sci" in at.column.casefold() or "." in text.rstrip(".")
        species = self.plan.add(Species(name=name, scientific_name=name if is_latin else ""), at)
        self.known.append(species)
        self.index.add(species)
        self._added += 1
        if self._added == MOST_NEW_SPECIES:
            message = f"There are {MOST_NEW_SPECIES:,} new species or more. Is this the right column?"
            self.plan.inquiry.error("too-many-species", message, at)
        self.plan.inquiry.note("new-species", f"“{name}” is added to the project's species.", at)
        return species
