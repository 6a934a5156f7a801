"""Checks of single fish."""

from collections import defaultdict

from apps.rivers.models import Species
from apps.surveys.checks.sheet import Findings, VisitSheet, impossible, odd
from apps.surveys.models import Catch

# 100,000 × g / mm³. The general range holds eels and sunfish; a slip of the unit falls far outside it.
TROUT_CONDITION, GENERAL_CONDITION = (0.6, 1.8), (0.1, 4.0)
_TROUT_GENERA = ("Salmo ", "Oncorhynchus ", "Salvelinus ")
# Even newly hatched fish are seldom netted this small, but many fish are this many centimetres long.
SHORTEST_LIKELY_MM = 15
_FEWEST_AT_THE_FLOOR = 5
# Half of a scale's usual step: a fry of 0.2 g may weigh a quarter more or less.
_WEIGHING_ERROR_G = 0.05


def weight_misfits(fish: Catch) -> bool:
    length, weight = fish.length_mm or 0, fish.weight_g or 0
    is_trout = fish.species.scientific_name.startswith(_TROUT_GENERA)
    least, most = (
        factor * length**3 / 1e5 for factor in (TROUT_CONDITION if is_trout else GENERAL_CONDITION)
    )
    return length > 0 and weight > 0 and not least - _WEIGHING_ERROR_G <= weight <= most + _WEIGHING_ERROR_G


def _named(fish: Catch, sheet: VisitSheet) -> str:
    length = "" if fish.length_mm is None else f" of {sheet.units.text(fish.length_mm, 'mm')}"
    return f"{fish.fishing_pass}, {fish.species}{length}"


@impossible
def impossible_sizes(sheet: VisitSheet) -> Findings:
    for fish in sheet.catches:
        if any(size is not None and size <= 0 for size in (fish.length_mm, fish.weight_g)):
            yield (
                f"{_named(fish, sheet)}: a length or weight is 0 or less. Leave it empty if not measured.",
                fish,
            )


@odd
def odd_sizes(sheet: VisitSheet) -> Findings:
    at_floor = set()
    for species, fish_at_floor in _at_the_scales_floor(sheet.catches).items():
        at_floor.update(fish_at_floor)
        weight = sheet.units.text(fish_at_floor[0].weight_g, "g")
        message = f"{len(fish_at_floor)} {species} of very different lengths all weigh {weight}."
        yield f"{message} That may be the least that the scale shows.", fish_at_floor[0]
    for fish in sheet.catches:
        length, longest = fish.length_mm or 0, fish.species.max_length_mm
        if longest and length > longest:
            yield (
                f"{_named(fish, sheet)}: longer than the species grows ({sheet.units.text(longest, 'mm')}).",
                fish,
            )
        elif 0 < length < SHORTEST_LIKELY_MM:
            yield f"{_named(fish, sheet)}: very short. Was it typed in centimetres?", fish
        elif fish not in at_floor and weight_misfits(fish):
            weight = sheet.units.text(fish.weight_g, "g")
            yield (
                f"{_named(fish, sheet)}: {weight} does not fit this length. Check both, and their units.",
                fish,
            )


def _at_the_scales_floor(catches: list[Catch]) -> dict[Species, list[Catch]]:
    """Fish that share their species' least weight, though the longest should weigh thrice the shortest."""
    weighed: dict[Species, list[tuple[float, float, Catch]]] = defaultdict(list)
    for fish in catches:
        if (fish.weight_g or 0) > 0 and (fish.length_mm or 0) > 0:
            weighed[fish.species].append((fish.weight_g or 0, fish.length_mm or 0, fish))
    found = {}
    for species, listed in weighed.items():
        least = min(weight for weight, _, _ in listed)
        lightest = [(length, fish) for weight, length, fish in listed if weight == least]
        lengths = [length for length, _ in lightest]
        if len(lightest) >= _FEWEST_AT_THE_FLOOR and max(lengths) ** 3 > 3 * min(lengths) ** 3:
            found[species] = [fish for _, fish in lightest]
    return found
