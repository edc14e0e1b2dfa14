"""The usual alternative to our sweep: a Hydra --multirun in which each job logs to MLflow."""

import tempfile
import time
from pathlib import Path

import hydra
from hydra.core.config_store import ConfigStore
from mlflow import MlflowClient
from mlflow.entities import Metric, Param
from omegaconf import DictConfig

from experiments.study.csv_views import write_dipoles
from experiments.study.store import Record
from experiments.tracking.content import content_of, pattern
from experiments.tracking.database import sqlite_uri
from sssta import Spec, job
from sssta.spec import DEFAULTS

ConfigStore.instance().store("design", DEFAULTS)


@hydra.main(config_name="design", version_base=None)
def design(config: DictConfig) -> None:
    settings = {key: config[key] for key in DEFAULTS}
    result = job.run("ula", settings)
    row = {"id": f"a{config.theta_ml}", "method": "ula", **settings, **result, **result["figures"]}
    record = Record(row, result["dipoles"], int(1000 * time.time()), result["versions"], 0)
    content = content_of(record)
    client = MlflowClient(sqlite_uri(Path("mlflow.db")))
    run_id = client.create_run("0", content.times[0], content.tags).info.run_id
    points = content.metrics + pattern(record, Spec(**settings))
    metrics = [Metric(key, value, record.finished, step) for key, value, step in points]
    client.log_batch(run_id, metrics, [Param(*item) for item in content.params.items()])
    with tempfile.TemporaryDirectory() as folder:
        with (path := Path(folder, "dipoles.csv")).open("w", newline="") as file:
            write_dipoles([record], file)
        client.log_artifact(run_id, str(path))
    client.set_terminated(run_id)


if __name__ == "__main__":
    design()
