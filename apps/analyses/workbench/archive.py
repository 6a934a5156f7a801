"""A run as a zip, from which `fishproj estimate` gives the same figures."""

import io
import shlex
import zipfile
from collections.abc import Iterator

from apps.analyses.contents import Step
from apps.analyses.models import Run
from apps.analyses.packing import as_json, stored_account
from apps.analyses.tidy import Columns, as_columns
from fishproj import estimators
from fishproj.estimators import Result
from fishproj.tables.writing import csv_lines


def table_csv(table: Columns) -> Iterator[str]:
    return csv_lines(list(table), zip(*table.values(), strict=True))


def figures_csv(result: Result) -> Iterator[str]:
    keys = list(dict.fromkeys(key for estimate in result.estimates for key in estimate.group))
    rows = (
        [*(e.group.get(key) for key in keys), e.quantity, e.value, e.se, e.lower, e.upper]
        for e in result.estimates
    )
    return csv_lines([*keys, "quantity", "value", "se", "lower", "upper"], rows)


def command(step: Step, prefix: str = "") -> list[str]:
    """The arguments that repeat one step, in the folder that the zip unpacks to."""
    main = estimators.load(step.method).main_table.name
    words = ["fishproj", "estimate", step.method, f"{prefix}{main}.csv"]
    words += [f"--{name}={prefix}{name}.csv" for name in step.tables if name != main]
    words += [f"--{name}={value}" for name, value in step.options.items()]
    return [*words, f"--by={','.join(step.by)}"] if step.by else words


def run_zip(run: Run) -> bytes:
    outcome, buffer = run.outcome, io.BytesIO()
    status = "provisional: it includes data that are not approved" if run.provisional else "not provisional"
    readme = [
        run.analysis.full_name,
        f"Calculated {run.created_at:%Y-%m-%d %H:%M} UTC by Fishproj {run.program_version}; {status}.",
        *(["The data are simulated."] if run.project.simulated else []),
        "",
        "figures.csv and result.json hold the figures. Each line of commands.txt repeats one step from the",
        "tables here; add --json for all the digits. A name that a spreadsheet would run as a formula has an",
        f"apostrophe before it. Lower and upper are the bounds of {100 * run.confidence:g}% intervals.",
        *(["", f"{outcome.account.sentence} account.csv has each line."] if outcome.account else []),
    ]
    with zipfile.ZipFile(buffer, "w", zipfile.ZIP_DEFLATED) as archive:
        archive.writestr("README.txt", "\n".join(readme) + "\n")
        commands = (
            shlex.join(command(step, f"{number}-")) + "\n" for number, step in enumerate(run.steps, 1)
        )
        archive.writestr("commands.txt", "".join(commands))
        archive.writestr("figures.csv", "".join(figures_csv(outcome.result)))
        if outcome.account:
            lines = stored_account(outcome.account)
            archive.writestr("account.csv", "".join(table_csv(as_columns(lines))))
        more = {"confidence": run.confidence, "notes": [note.to_dict() for note in outcome.notes]}
        archive.writestr("result.json", as_json(outcome.result.to_dict() | more))
        for number, step in enumerate(run.steps, 1):
            for name, table in step.tables.items():
                archive.writestr(f"{number}-{name}.csv", "".join(table_csv(table)))
    return buffer.getvalue()
