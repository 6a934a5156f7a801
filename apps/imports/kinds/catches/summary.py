"""Totals by site, pass and species, to compare with the paper."""

from collections import Counter, defaultdict

from apps.imports.kinds.catches.drafts import Catches, PassDraft
from apps.imports.matching.places import USUAL_SECTION
from apps.imports.matching.plan import Plan, Tally
from apps.imports.values.days import UNDATED
from apps.surveys.models import Catch, Pass

MOST_PASS_COLUMNS = 8


def summarise(catches: Catches, plan: Plan) -> None:
    drafts = [draft for draft in catches.all_passes() if draft.values.get("status") != Pass.Status.NOT_FISHED]
    if reads := sum(len(draft.fish) for draft in drafts if draft.is_reader):
        plan.totals["readings"] += reads
    if not (drafts := [draft for draft in drafts if not draft.is_reader]):
        return
    width = min(max((draft.number for draft in drafts), default=1), MOST_PASS_COLUMNS)
    by_species: defaultdict[tuple[str, ...], Counter[int]] = defaultdict(Counter)
    by_visit: defaultdict[tuple[str, ...], Counter[int]] = defaultdict(Counter)
    in_detail: defaultdict[tuple[str, ...], Counter[int]] = defaultdict(Counter)
    fates: Counter[str] = Counter()
    for draft in drafts:
        column, visit = min(draft.number, width), _visit_names(draft)
        caught: Counter[tuple[str, str]] = Counter()
        for fish in draft.fish:
            caught[fish.species.name, fish.size_class] += catches.counted(fish)
            fates[fish.fate] += fish.number
        by_visit[visit][column] += caught.total()
        for (species, size_class), count in caught.items():
            by_species[species, size_class][column] += count
            in_detail[*visit, species, size_class][column] += count
    plan.totals["passes"] += len(drafts)
    seen = 0 if catches.is_visual else fates[Catch.Fate.SEEN]
    plan.totals["fish"] += fates.total() - seen
    passes = [f"Pass {number}" for number in range(1, width + 1)] if width > 1 else []
    if any(draft.number > width for draft in drafts):
        passes[-1] += " and later"

    not_sought = sorted(
        {
            (*_visit_names(draft), species.name, "")
            for draft in drafts
            for species in catches.not_sought.get(draft.visit, ())
        }
    )
    if not_sought:
        site, day, _, name, _ = not_sought[0]
        more = f" So it is in {len(not_sought) - 1:,} more cases." if len(not_sought) > 1 else ""
        message = (
            f"{name} is taken as not sought at {f'{site} {day}'.strip()}: nothing is known of it there.{more}"
        )
        plan.inquiry.note("not-sought", message)

    def tally(
        title: str, names: list[str], groups: dict[tuple[str, ...], Counter[int]], made: int = 0
    ) -> Tally:
        kept = [place for place in range(len(names)) if any(key[place] for key in groups)]
        rows: list[list[str | int | None]] = [
            [
                *(key[place] for place in kept),
                *(
                    counts[n] if not made or n in by_visit[key[:made]] else None
                    for n in range(1, len(passes) + 1)
                ),
                counts.total(),
            ]
            for key, counts in sorted(groups.items())
        ]
        if groups is in_detail:
            for names_of_row in not_sought:
                rows.append([*(names_of_row[place] for place in kept), *[None] * len(passes), "not sought"])
            rows.sort(key=lambda row: list(map(str, row[: len(kept)])))
        return Tally(
            title, [*(names[place] for place in kept), *passes, "Fish"], rows, len(passes) + 1, adds_up=True
        )

    if fates:
        plan.tallies += [
            tally("Fish by species", ["Species", "Class"], by_species),
            tally("Fish by visit", ["Site", "Date", "Visit"], by_visit, 3),
            tally("Fish by visit and species", ["Site", "Date", "Visit", "Species", "Class"], in_detail, 3),
        ]
    if seen:
        plan.inquiry.note(
            "seen-only", f"{seen:,} fish were seen and not caught. They are stored, but are not catch."
        )
    if dead := fates[Catch.Fate.DIED]:
        plan.inquiry.note("died", f"{dead:,} of the fish died.")


def _visit_names(draft: PassDraft) -> tuple[str, ...]:
    visit = draft.visit.record
    site = (
        visit.site.name
        if visit.site.section.name in (USUAL_SECTION, visit.site.name)
        else f"{visit.site.section}: {visit.site}"
    )
    return site, "" if visit.date == UNDATED else visit.date.isoformat(), draft.visit.label[:12]
