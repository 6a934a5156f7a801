"""Warnings and notes for a page: each message once, with the places that it is about."""

from collections import defaultdict
from collections.abc import Iterable
from dataclasses import dataclass

from apps.analyses.contents import SampledSection, Sampling
from apps.pages.figures import group_text
from apps.surveys.size_names import ALL_SIZES, class_label
from fishproj.estimators import Diagnostic

# The tables say these in their own cells.
_SHOWN_IN_TABLES = frozenset({"sites-only", "zero-catch"})

_PLACES_NAMED = 6
_LONGEST_DETAIL = 120
_PLACE_KEYS = ("species", "size_class", "section", "stratum", "site", "pool")


@dataclass(frozen=True)
class Remark:
    code: str
    where: str
    message: str


def sections_of(diagnostic: Diagnostic, sampling: Sampling) -> list[SampledSection]:
    """The sections that a warning is about; none if it is about the survey as a whole."""
    name, pool = diagnostic.group.get("section"), diagnostic.group.get("pool")
    return [section for section in sampling.sections if section.name == name or pool in section.pools]


def about_section(
    diagnostics: Iterable[Diagnostic], sampling: Sampling, section: SampledSection
) -> list[Diagnostic]:
    return [diagnostic for diagnostic in diagnostics if section in sections_of(diagnostic, sampling)]


def remarks(
    diagnostics: Iterable[Diagnostic],
    sampling: Sampling,
    *,
    name_species: bool = False,
    every_code: bool = False,
    most_places: int | None = _PLACES_NAMED,
) -> list[Remark]:
    """Each message once. One that a place within has already given is not repeated for the whole."""
    listed = [
        diagnostic for diagnostic in diagnostics if every_code or diagnostic.code not in _SHOWN_IN_TABLES
    ]
    wholes = {
        (diagnostic.code, frozenset(pair for pair in diagnostic.group.items() if pair[0] not in dropped))
        for diagnostic in listed
        for dropped in ({"site"}, {"site", "stratum"}, {"site", "stratum", "section", "pool"})
        if dropped & diagnostic.group.keys()
    }
    places: dict[tuple[str, str], dict[str, list[str]]] = defaultdict(lambda: defaultdict(list))
    for diagnostic in listed:
        group = diagnostic.group
        if (diagnostic.code, frozenset(group.items())) not in wholes:
            kinds = [
                group.get("species", "") if name_species else "",
                class_label(group.get("size_class", "")),
            ]
            others = [group_text({key: group[key]}) for key in group if key not in _PLACE_KEYS]
            places[diagnostic.code, diagnostic.message][_place(diagnostic, sampling)].append(
                ", ".join(filter(None, [" ".join(filter(None, kinds)), *others]))
            )
    return [Remark(code, _listed(where, most_places), message) for (code, message), where in places.items()]


def _place(diagnostic: Diagnostic, sampling: Sampling) -> str:
    group, sections = diagnostic.group, sections_of(diagnostic, sampling)
    if "pool" in group and sections and len(sections[0].pools) > 1:
        return group["pool"]
    section = group.get("section") or ", ".join(section.name for section in sections)
    if "site" in group:
        return f"{group['site']} in {section}" if section and len(sampling.sections) != 1 else group["site"]
    if "stratum" in group and (not sections or len(sections[0].strata) > 1):
        return ", ".join(filter(None, (section, group["stratum"])))
    return section or group.get("pool", "")


def _listed(where: dict[str, list[str]], most: int | None) -> str:
    names = []
    for place, kinds in where.items():
        separator = "; " if any(", " in kind for kind in kinds) else ", "
        detail = separator.join(dict.fromkeys(kind for kind in kinds if kind and kind != ALL_SIZES))
        if most and len(detail) > _LONGEST_DETAIL and len(set(kinds)) > 1:
            detail = f"{len(set(kinds))} groups"
        names.append(f"{place} ({detail})" if place and detail else place or detail)
    more = f" and {len(names) - most} more" if most and len(names) > most else ""
    return "; ".join(name for name in names[:most] if name) + more
