"""What import-linter cannot say of the layout."""

import ast
import re
from pathlib import Path

from apps.analyses import recipes, sources
from fishproj import estimators

ROOT = Path(__file__).parent.parent


def nodes(folder):
    for file in (ROOT / folder).rglob("*.py"):
        if "migrations" not in file.parts:
            yield from ((file.name, node) for node in ast.walk(ast.parse(file.read_text(encoding="utf-8"))))


def test_no_app_imports_a_private_module_of_the_estimators():
    imported = [
        f"{node.module}.{alias.name}" if isinstance(node, ast.ImportFrom) else alias.name
        for _, node in nodes("apps")
        if isinstance(node, ast.Import | ast.ImportFrom)
        for alias in node.names
    ]
    of_estimators = [name for name in imported if name.startswith("fishproj.estimators.")]

    assert of_estimators
    assert [name for name in of_estimators if re.search(r"\._", name)] == []


def test_the_engine_names_no_method_recipe_or_source():
    names = {*estimators.catalogue(), *recipes.catalogue(), *sources.catalogue()} - {"one-method"}
    texts = [(file, node.value) for file, node in nodes("apps/analyses") if isinstance(node, ast.Constant)]

    assert [(file, text) for file, text in texts if text in names] == []
