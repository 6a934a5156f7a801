"""Results by section, from methods that know only sites."""

from dataclasses import replace

from fishproj.estimators import Result
from fishproj.estimators.core import Group


def sites_as_sections(result: Result) -> Result:
    """The result of a method that was given sections for its sites."""

    def renamed(group: Group) -> Group:
        return {"section" if key == "site" else key: value for key, value in group.items()}

    return replace(
        result,
        estimates=tuple(replace(estimate, group=renamed(estimate.group)) for estimate in result.estimates),
        warnings=tuple(replace(warning, group=renamed(warning.group)) for warning in result.warnings),
        charts=(),
    )
