import pytest

from apps.imports.command import import_files


@pytest.fixture
def run(db, tmp_path):
    """Import texts or paths as the command does. Answers with odd keys go in `answers`."""

    def run(*contents, project="Test river", dry_run=False, accept=False, answers=(), **more):
        paths = []
        for place, content in enumerate(contents, 1):
            if isinstance(content, str | bytes):
                path = tmp_path / f"file{place}.csv"
                path.write_bytes(content.encode() if isinstance(content, str) else content)
                content = path
            paths.append(content)
        answers = {key.replace("_", "-"): value for key, value in more.items()} | dict(answers)
        return import_files(paths, project, answers, dry_run=dry_run, accept=accept)

    return run
