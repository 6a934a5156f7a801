"""A result as text, HTML or a data frame. Each is made from `Result.to_dict()`."""

from collections import Counter
from collections.abc import Mapping, Sequence
from html import escape
from typing import TYPE_CHECKING, Any

from fishproj.text import aligned, printable

if TYPE_CHECKING:
    import pandas

Row = Mapping[str, Any]

FIGURES = ("value", "se", "lower", "upper")
# A notebook is shown this much. The command prints everything.
_MOST_ESTIMATES = 60
_MOST_DECISIONS = 10
_MOST_WARNINGS_OF_A_CODE = 5


def full_text(result: Row, title: str, labels: Mapping[str, str]) -> str:
    """All of a result, with each quantity under its label and the bounds under their level."""
    level = f"{100 * result['confidence']:g}%"
    header, rows = _table(result["estimates"], labels)
    header[-2:] = f"lower {level}", f"upper {level}"
    notes = {
        "Decisions": [step["text"] for step in result.get("decisions", ())],
        "Warnings": [_warning_line(warning) for warning in result["warnings"]],
    }
    return _text(title, header, rows, notes)


def short_text(result: Row) -> str:
    return _text(*_summary(result))


def short_html(result: Row) -> str:
    title, header, rows, notes = _summary(result)
    # These classes stop a notebook from reading a user's dollar signs as mathematics.
    parts = ['<div class="tex2jax_ignore mathjax_ignore">', f"<p>{escape(title)}</p>"]
    if rows:
        parts += ["<table><thead>", _html_row("th", header), "</thead><tbody>"]
        parts += [_html_row("td", row) for row in rows]
        parts.append("</tbody></table>")
    for heading, lines in notes.items():
        if lines:
            items = "".join(f"<li>{escape(line)}</li>" for line in lines)
            parts.append(f"<p><strong>{heading}</strong></p><ul>{items}</ul>")
    return "\n".join([*parts, "</div>"])


def data_frame(rows: Sequence[Row], fields: Sequence[str]) -> "pandas.DataFrame":
    """A column for each key of the rows' groups, and then these fields."""
    try:
        import pandas
    except ModuleNotFoundError as error:
        if error.name != "pandas":
            raise
        raise ModuleNotFoundError(
            "A data frame needs pandas, which Fishproj does not install. Run `pip install pandas`, "
            "or use to_dict().",
            name="pandas",
        ) from None
    columns = {}
    for key, heading in _group_headings(rows, fields).items():
        columns[heading] = pandas.Series([row["group"].get(key) for row in rows])
    for field in fields:
        columns[field] = pandas.Series([row[field] for row in rows], dtype=float if field in FIGURES else str)
    return pandas.DataFrame(columns)


def _summary(result: Row) -> tuple[str, list[str], list[list[str]], dict[str, list[str]]]:
    """The title, header, rows and notes of a result that is cut to fit a screen."""
    estimates = result["estimates"]
    shown = _broadest(estimates)
    title = f"{result['method'] or 'Result'}: {len(estimates):,} estimate{'s' * (len(estimates) != 1)}"
    if len(shown) < len(estimates):
        title += f". These {len(shown)} are of the broadest groups; to_frame() and .estimates have all."
    decisions = [step["text"] for step in result.get("decisions", ())]
    if (hidden := len(decisions) - _MOST_DECISIONS) > 0:
        decisions[_MOST_DECISIONS:] = [f"{hidden:,} more in .decisions"]
    notes = {"Decisions": decisions, "Warnings": _some_of_each_code(result["warnings"])}
    return title, *_table(shown, {}), notes


def _broadest(estimates: Sequence[Row]) -> list[Row]:
    """Those with the fewest keys, in their own order: a total is not cut to make room for its sites."""
    places = sorted(range(len(estimates)), key=lambda place: len(estimates[place]["group"]))
    return [estimates[place] for place in sorted(places[:_MOST_ESTIMATES])]


def _some_of_each_code(warnings: Sequence[Row]) -> list[str]:
    """A common warning must not crowd out a rare one."""
    lines = []
    seen: Counter[str] = Counter()
    for warning in warnings:
        seen[warning["code"]] += 1
        if seen[warning["code"]] <= _MOST_WARNINGS_OF_A_CODE:
            lines.append(_warning_line(warning))
    for code, count in seen.items():
        if count > _MOST_WARNINGS_OF_A_CODE:
            lines.append(f"{count - _MOST_WARNINGS_OF_A_CODE:,} more in .warnings [{code}]")
    return lines


def _warning_line(warning: Row) -> str:
    where = ", ".join(f"{key} {value}" for key, value in warning["group"].items())
    line = f"{warning['message']} [{warning['code']}]"
    return f"{where}: {line}" if where else line


def _group_headings(rows: Sequence[Row], fields: Sequence[str]) -> dict[str, str]:
    """The heading of each key of the groups. A user's column called `value` becomes `group_value`."""
    headings = {key: key for row in rows for key in row["group"]}
    for key in headings.keys() & fields:
        while headings[key] in headings:
            headings[key] = f"group_{headings[key]}"
    return headings


def _table(estimates: Sequence[Row], labels: Mapping[str, str]) -> tuple[list[str], list[list[str]]]:
    fields = ("quantity", *FIGURES)
    headings = _group_headings(estimates, fields)
    rows = []
    for estimate in estimates:
        group = [estimate["group"].get(key, "") for key in headings]
        quantity = labels.get(estimate["quantity"], estimate["quantity"])
        rows.append([*group, quantity, *(_rounded(estimate[figure]) for figure in FIGURES)])
    return [*headings.values(), *fields], rows


def _rounded(number: float | None) -> str:
    if number is None:
        return "-"
    return f"{number:,.0f}" if abs(number) >= 1000 else f"{number:.4g}"


def _text(title: str, header: list[str], rows: list[list[str]], notes: Mapping[str, list[str]]) -> str:
    lines = [printable(title), "", aligned(header, rows, numbers=len(FIGURES))]
    for heading, items in notes.items():
        if items:
            lines += ["", heading, *(printable(f"- {item}") for item in items)]
    return "\n".join(lines)


def _html_row(tag: str, cells: Sequence[str]) -> str:
    sides = ["left"] * (len(cells) - len(FIGURES)) + ["right"] * len(FIGURES)
    row = ""
    for cell, side in zip(cells, sides, strict=True):
        row += f'<{tag} style="text-align: {side}">{escape(cell)}</{tag}>'
    return f"<tr>{row}</tr>"
