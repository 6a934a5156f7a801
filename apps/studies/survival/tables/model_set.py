"""A set of survival models, from ticked effects and typed formulas."""

from collections.abc import Iterator, Sequence
from itertools import combinations, product
from typing import NamedTuple

from fishproj.errors import InputError
from fishproj.estimators.core.formulas import parse_formula

# effect: its term in a formula
TERMS = {"time": "time", "tagging": "just_tagged", "length": "length_mm", "group": "group"}


class CjsModel(NamedTuple):
    model: str
    survival: str
    recapture: str

    @property
    def variables(self) -> set[str]:
        return {name for text in (self.survival, self.recapture) for name in parse_formula(text).variables}


def model_set(
    survival: Sequence[str],
    recapture: Sequence[str],
    *,
    by_period: bool = False,
    always_time: bool = False,
    typed: str = "",
) -> list[CjsModel]:
    """Every combination of the ticked effects, then the typed models, with no model twice."""
    for_survival = [v for v in _variants(survival, by_period) if not always_time or v[0].startswith("time")]
    ticked = product(for_survival, _variants(recapture, False))
    models = [
        CjsModel(f"Survival: {phi_words}; recapture: {p_words}", phi, p)
        for (phi_words, phi), (p_words, p) in (ticked if survival or recapture or not typed.strip() else ())
    ]
    distinct: dict[tuple[frozenset[frozenset[str]], ...], CjsModel] = {}
    for model in (*models, *typed_models(typed)):
        terms = (parse_formula(text).terms for text in (model.survival, model.recapture))
        distinct.setdefault(tuple(frozenset(map(frozenset, part)) for part in terms), model)
    return list(distinct.values())


def typed_models(text: str) -> Iterator[CjsModel]:
    for number, line in enumerate(text.splitlines(), 1):
        if not line.strip():
            continue
        parts = [part.strip() for part in line.split(";")]
        if len(parts) != 2:
            raise InputError(
                f"Line {number} needs two formulas with a semicolon between them, like ~time; ~1."
            )
        yield CjsModel(f"Survival {parts[0]}; recapture {parts[1]}", *parts)


def _variants(ticked: Sequence[str], by_period: bool) -> Iterator[tuple[str, str]]:
    """Each subset of the effects, in words and as a formula."""
    effects = [effect for effect in TERMS if effect in ticked]
    for size in range(len(effects) + 1):
        for chosen in combinations(effects, size):
            yield " + ".join(chosen) or "constant", f"~{' + '.join(TERMS[e] for e in chosen) or 1}"
            if by_period and size > 1 and chosen[0] == "time":
                words, terms = " + ".join(chosen[1:]), " + ".join(TERMS[effect] for effect in chosen[1:])
                yield f"time × ({words})" if size > 2 else f"time × {words}", f"~time*({terms})"
