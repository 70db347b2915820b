import shlex

import pytest

import app
from tests.inferability.cli.cases import TABLE


@pytest.fixture
def run(tmp_path, monkeypatch, capsys):
    """Runs a command line in a folder that holds chain.csv, and gives its exit status, stdout and stderr."""
    monkeypatch.chdir(tmp_path)
    (tmp_path / "chain.csv").write_text(TABLE)

    def run(line):
        try:
            status = app.main(shlex.split(line))
        except SystemExit as end:
            status = end.code
        return status, *capsys.readouterr()

    return run
