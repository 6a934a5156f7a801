"""Keeping apart no fish, a pass not made and a species not sought."""

from collections import Counter

from apps.imports.kinds.catches.drafts import Catches, PassDraft
from apps.imports.matching.visits import VisitDraft
from apps.imports.reading.inquiry import Inquiry, Origin
from apps.rivers.models import Species
from apps.surveys.models import Design, Pass

ZERO, NOT_MADE, NOT_SOUGHT = "zero", "not-made", "not-sought"


def settle_zeros(catches: Catches, inquiry: Inquiry) -> None:
    for visit, passes in catches.passes.items():
        _set_aside_passes_not_made(visit, passes, catches, inquiry)
    if catches.design == Design.REMOVAL and not any(
        one.key.startswith("pass-column") for one in inquiry.open_questions
    ):
        for visit, passes in catches.passes.items():
            _fill_gaps(visit, passes, catches, inquiry)
        _even_out(catches, inquiry)
        _look_at_catches(catches, inquiry)
    if catches.design != Design.TAGGING:
        _settle_species_sought(catches, inquiry)


def _set_aside_passes_not_made(
    visit: VisitDraft, passes: dict[int, PassDraft], catches: Catches, inquiry: Inquiry
) -> None:
    """A pass that has nothing but empty counts, after the last that has any, was not made."""
    stated = catches.passes_stated.get(visit, 0)
    for number in sorted(passes, reverse=True):
        if passes[number].is_attested or "status" in passes[number].values or number <= stated:
            break
        at = passes.pop(number).at
        if not passes:
            inquiry.warn("no-counts", f"{visit} has no count at all. It is stored with no pass.", at)


def _fill_gaps(visit: VisitDraft, passes: dict[int, PassDraft], catches: Catches, inquiry: Inquiry) -> None:
    stated, last = catches.passes_stated.get(visit), max(passes, default=0)
    if stated and last > stated:
        message = f"{visit} is said to have {stated} passes, but this is pass {last}."
        inquiry.warn("more-passes", message, passes[last].at)
    # Passes that the project holds already are no gap: a file may bring the later ones.
    stored = (
        set(visit.record.passes.values_list("number", flat=True))
        if visit.record.version and last > len(passes)
        else set()
    )
    for number in range(1, max(last, stated or 0) + 1):
        draft = passes.get(number)
        if number in stored or (draft and (draft.is_attested or "status" in draft.values)):
            continue
        later = [passes[other].at for other in sorted(passes) if other >= number]
        at = later[0] if later else passes[last].at if passes else visit.at
        if stated and number <= stated and not catches.has_counts:
            answer = ZERO
        else:
            text = f"{visit} lacks pass {number}, and others may too. What does a missing pass mean?"
            choices = {
                ZERO: "It was fished, and caught nothing",
                NOT_MADE: "It was not fished, or its sheet is lost",
            }
            answer = inquiry.ask("missing-passes", text, choices)
        draft = catches.pass_of(visit, number, at)
        draft.is_attested = True
        draft.blanks.clear()
        if not answer:
            inquiry.error("missing-pass", f"Pass {number} of {visit} is missing.", at)
        elif answer == NOT_MADE:
            draft.values["status"] = Pass.Status.NOT_FISHED
            inquiry.warn(
                "missing-pass", f"Pass {number} of {visit} is missing. Later ones count in no estimate.", at
            )


def _even_out(catches: Catches, inquiry: Inquiry) -> None:
    """A list of fish has no row for a last pass that caught none, and that zero matters to the estimate."""
    lengths = Counter(max(passes) for passes in catches.passes.values() if passes)
    if catches.lists_passes or catches.passes_stated or len(lengths) < 2 or _writes_zeros(catches):
        return
    usual = max(lengths, key=lambda length: (lengths[length], length))
    usual = usual if usual > min(lengths) else max(lengths)
    short = [visit for visit, passes in catches.passes.items() if passes and max(passes) < usual]
    text = (
        f"{len(short):,} of the visits, such as {short[0]}, have fish in fewer than {usual} passes. "
        "A pass that caught nothing would have no row. Were the others fished?"
    )
    choices = {NOT_MADE: "No: the crew stopped there", ZERO: f"Yes: every visit had {usual} passes or more"}
    if inquiry.ask("last-passes", text, choices, assumed=NOT_MADE) == ZERO:
        for visit in short:
            for number in range(max(catches.passes[visit]) + 1, usual + 1):
                catches.pass_of(visit, number, visit.at).is_attested = True
    elif not inquiry.given("last-passes"):
        message = f"{short[0]} ends before pass {usual}. If that pass was fished and caught nothing, say so."
        inquiry.warn("fewer-passes", message, short[0].at)


def _writes_zeros(catches: Catches) -> bool:
    return catches.has_counts and any(
        not fish.number for draft in catches.all_passes() for fish in draft.fish
    )


def _look_at_catches(catches: Catches, inquiry: Inquiry) -> None:
    writes_zeros = _writes_zeros(catches)
    for visit, passes in catches.passes.items():
        drafts = [passes[number] for number in sorted(passes)]
        caught = [sum(catches.counted(fish) for fish in draft.fish) for draft in drafts]
        if len(caught) > 1 and caught[-1] > caught[0]:
            message = f"The catch at {visit} does not fall: {', '.join(map(str, caught))}."
            inquiry.warn("no-depletion", message, drafts[-1].at._replace(column="", value=None))
        if not writes_zeros or inquiry.has_errors:
            continue
        listed = [{(fish.species.name, fish.size_class): fish for fish in draft.fish} for draft in drafts]
        anywhere = {key: fish for of_pass in reversed(listed) for key, fish in of_pass.items()}
        for draft, of_pass in zip(drafts, listed, strict=True):
            for key in sorted(anywhere.keys() - of_pass.keys()) if of_pass and not draft.blanks else ():
                message = (
                    f"{' '.join(filter(None, key))} has no row for pass {draft.number} of {visit}. "
                    "It counts as 0."
                )
                inquiry.warn("missing-row", message, Origin(anywhere[key].source, anywhere[key].row))


def _settle_species_sought(catches: Catches, inquiry: Inquiry) -> None:
    listed: dict[VisitDraft, set[Species]] = {}
    spells_out_absence = False
    for visit, passes in catches.passes.items():
        counts: Counter[int] = Counter()
        species = {}
        for draft in passes.values():
            for fish in draft.fish:
                counts[id(fish.species)] += fish.number
                species[id(fish.species)] = fish.species
        listed[visit] = set(species.values())
        spells_out_absence |= 0 in counts.values() and any(counts.values())
    everywhere = set().union(*listed.values())
    unlisted = ZERO
    # A species with a row of empty counts is not one with no row.
    absent = {
        visit: everywhere - listed[visit] - {one for draft in passes.values() for one, _ in draft.blanks}
        for visit, passes in catches.passes.items()
    }
    if gap := next((visit for visit, species in listed.items() if species and absent[visit]), None):
        example = min(absent[gap], key=str)
        text = f"{gap} has no row for {example}, which other visits have. What does that mean?"
        choices = {ZERO: "None were caught", NOT_SOUGHT: "It was not counted there, so nothing is known"}
        is_deliberate = spells_out_absence and catches.design != Design.SNORKEL
        unlisted = inquiry.ask(
            "unlisted-species", text, choices, assumed=NOT_SOUGHT if is_deliberate else ZERO
        )
    for visit, passes in catches.passes.items():
        sought = listed[visit] if unlisted == NOT_SOUGHT and listed[visit] else everywhere
        blanks = [
            (one, at) for draft in passes.values() if draft.is_attested for one, at in draft.blanks if one
        ]
        not_counted = set()
        for one, at in blanks:
            if _blank_means(one, at, one in listed[visit], inquiry) == ZERO:
                sought = sought | {one}
            else:
                not_counted.add(one)
        catches.not_sought[visit] = (everywhere - sought) | not_counted
        if (not_counted or sought < everywhere) and sought - not_counted:
            visit.values["species_sought"] = sorted(str(one.id) for one in sought - not_counted)


def _blank_means(species: Species, at: Origin, has_other_counts: bool, inquiry: Inquiry) -> str:
    if at.value and at.value[0].isalpha() and not has_other_counts:
        return NOT_SOUGHT
    text = (
        f'{at.source}, row {at.row}, has no count under "{at.column}", in a pass that was made. '
        "What does that mean?"
    )
    answer = inquiry.ask(
        "empty-counts", text, {ZERO: "None were caught", NOT_SOUGHT: "The species was not counted"}
    )
    if has_other_counts and answer != ZERO:
        message = f"The count is missing, though {species} was counted in the rest of this visit."
        inquiry.error("missing-count", message, at)
    return answer or ZERO
