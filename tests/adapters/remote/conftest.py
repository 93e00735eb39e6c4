from datetime import date

import pytest
from typer.testing import CliRunner

from nspp_geo.adapters.remote import offers
from nspp_geo.cli.app import app


@pytest.fixture
def on_day(monkeypatch):
    """Set the services' today, and give it."""

    def set_day(text):
        day = date.fromisoformat(text)
        monkeypatch.setattr(offers, "today", lambda: day)
        return day

    return set_day


@pytest.fixture
def command(monkeypatch, tmp_path):
    monkeypatch.chdir(tmp_path)
    return lambda line: CliRunner().invoke(app, line.split(), catch_exceptions=False)
