"""RAY_ADDRESS and MLFLOW_TRACKING_URI may be set for Ray's and MLflow's own commands."""

import pytest

from experiments.settings.compose import compose_sweep
from experiments.settings.options import without_password


@pytest.mark.parametrize(
    ("key", "variable", "value"),
    [
        ("ray.address", "RAY_ADDRESS", "http://127.0.0.1:8265"),
        ("ray.address", "RAY_ADDRESS", "ray://127.0.0.1:10001"),
        ("tracking.uri", "MLFLOW_TRACKING_URI", "file:./mlruns"),
        ("tracking.uri", "MLFLOW_TRACKING_URI", "databricks://me:secret@profile"),
    ],
)
def test_one_that_we_cannot_use_is_left_aside_with_a_note(
    key, variable, value, monkeypatch, capsys
):
    monkeypatch.setenv(variable, value)
    assert compose_sweep([]).run[key] is None
    said = capsys.readouterr().err
    assert (f"note: {variable}=" in said, "secret" in said) == (True, False)


@pytest.mark.parametrize(
    ("key", "variable", "value"),
    [
        ("ray.address", "RAY_ADDRESS", "127.0.0.1:6379"),
        ("tracking.uri", "MLFLOW_TRACKING_URI", "http://127.0.0.1:5000"),
    ],
)
def test_none_overrides_the_variable(key, variable, value, monkeypatch):
    monkeypatch.setenv(variable, value)
    assert compose_sweep([]).run[key] == value
    assert compose_sweep([f"{key}=none"]).run[key] is None


@pytest.mark.parametrize(
    ("uri", "shown"),
    [
        ("https://me:secret@localhost/x", "https://localhost/x"),
        ("postgresql://me:se/cr@et@localhost:5432/db", "postgresql://localhost:5432/db"),
        ("postgresql://localhost/db?password=secret&user=me", "postgresql://localhost/db?user=me"),
        ("sqlite:////home/me@work/mlflow.db", "sqlite:////home/me@work/mlflow.db"),
        ("http://localhost:5000/me@work", "http://localhost:5000/me@work"),
    ],
)
def test_an_address_is_shown_without_its_password(uri, shown):
    assert without_password(uri) == shown
