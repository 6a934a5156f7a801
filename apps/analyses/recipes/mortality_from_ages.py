"""A catch curve from final ages, by way of an age-length key."""

from collections import Counter, defaultdict
from dataclasses import replace

from apps.analyses.asking import Ask
from apps.analyses.contents import Inputs
from apps.analyses.inputs import SpeciesForm
from apps.analyses.recipes import Bench, Recipe, Route
from apps.analyses.tables import as_columns, as_rows
from apps.analyses.tables.ages import key_tables, no_ages, usual_class_mm
from apps.analyses.tables.specimens import BY_KIND, read_specimens
from fishproj.estimators import Result
from fishproj.estimators.core import Findings

_BY = (*BY_KIND, "survey")


def gather(ask: Ask) -> Inputs:
    rows, lengths = key_tables(ask, read_specimens(ask, ask.catches()), "years")
    tables = {"aged": as_columns(rows), "lengths": as_columns(lengths)}
    return ask.inputs(tables, options={"class_mm": usual_class_mm(lengths)})


def compute(inputs: Inputs, bench: Bench) -> Result:
    found = Findings()
    if not inputs.tables["aged"]:
        return Result()
    key = bench.run("age-length-key", inputs.tables, _BY, **inputs.options)
    read = Counter(tuple(row[name] for name in _BY) for row in as_rows(inputs.tables["aged"]))
    shares = [e for e in key.estimates if e.quantity == "proportion"]
    catches: dict[tuple[str, ...], dict[float, float]] = defaultdict(dict)
    for estimate in shares:
        if estimate.value is not None:
            sample = tuple(estimate.group[name] for name in _BY)
            # The ages of the unread fish are inferred, so only the fish that were read count as evidence.
            catches[sample][float(estimate.group["age"])] = estimate.value * read[sample]
    for sample in read:
        group, by_age = dict(zip(_BY, sample, strict=True)), catches[sample]
        if not by_age:
            found.add("annual_survival", group, None)
            continue
        table = as_columns(group | {"age": age, "catch": catch} for age, catch in by_age.items())
        peak = max(by_age, key=by_age.__getitem__)
        found.include(bench.run("catch-curve", {"catches": table}, _BY, min_age=peak))
    found.include(replace(key, estimates=tuple(shares)))
    return found.result("catch-curve")


RECIPE = Recipe(
    title="What mortality do the ages imply?",
    topic="survival",
    about="Each survey's final ages are spread over its measured fish, and the fall in numbers with age "
    "gives the yearly survival.",
    obstacle=no_ages,
    methods={
        "catch-curve": Route(
            "Age-length key, then a catch curve",
            ("age-length-key", "catch-curve"),
            "It assumes that year classes were equally strong, and that older fish are caught as easily and "
            "have not left. Unless a youngest age is given, the curve starts at the commonest. Its sample "
            "size is the number of fish that were aged.",
            ("age-length-key:total", "age-length-key:total-se"),
        )
    },
    form=SpeciesForm,
    gather=gather,
    compute=compute,
)
