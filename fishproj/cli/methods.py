"""`fishproj methods`"""

import json

from fishproj import estimators
from fishproj.cli import command_parser
from fishproj.text import aligned


def main(arguments: list[str]) -> int:
    parser = command_parser("methods")
    parser.add_argument("--json", action="store_true", help="print each method's whole declaration")
    as_json = parser.parse_args(arguments).json
    methods = [estimators.load(name) for name in estimators.catalogue()]
    if as_json:
        print(json.dumps([method.to_dict() for method in methods], indent=2))
    else:
        rows = [(method.name, method.family, method.about.question) for method in methods]
        print(aligned(("method", "family", "question"), rows))
    return 0
