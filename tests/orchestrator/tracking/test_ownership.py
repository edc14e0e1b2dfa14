"""A study touches only its own runs, and keeps each of them current."""

import json
import shutil

import pytest

from experiments.settings.compose import compose_sweep
from experiments.settings.grid import expand
from experiments.study.csv_views import write_tables
from experiments.study.store import Store
from experiments.tracking import client as our_client
from experiments.tracking import schema
from experiments.tracking.mirror import Mirror
from experiments.tracking.owner import owner_of
from sssta import job
from tests.commands import assert_mirrored, client, run


def computed(folder, angles="0,10"):
    """Store new results, as a sweep would, but with no word to MLflow."""
    folder.mkdir(parents=True, exist_ok=True)
    store = Store(folder, create=True)
    store.plan(designs := expand(compose_sweep(["method=ula", f"theta_ml={angles}"]).grids, None))
    settings = ({k: v for k, v in d.settings.items() if k != "method"} for d in designs)
    store.save(zip(designs, (job.run("ula", each) for each in settings), strict=True))
    write_tables(store)
    return folder


def mirror(folder, uri):
    store = Store(folder)
    if not uri:
        schema.prepare(folder.parent, lambda **_: None)
    Mirror(store, uri, owner_of(store), lambda **_: None).log(list(store.records()))


def active(folder, uri):
    """The ids of the runs in the study's experiment."""
    mlflow = client(folder, uri)
    found = mlflow.search_runs([mlflow.get_experiment_by_name(folder.name).experiment_id])
    return {each.info.run_id for each in found}


def as_the_first_release(folder, uri):
    """Its runs have no tag for their study, and lack the settings and measures that came later."""
    if not uri:
        schema.prepare(folder.parent, lambda **_: None)
    mlflow = client(folder, uri)
    known = mlflow.get_experiment_by_name(folder.name)
    place = None if uri else (folder / "artifacts").as_uri()
    experiment = known.experiment_id if known else mlflow.create_experiment(folder.name, place)
    ids = set()
    for record in Store(folder).records():
        tags = {"design_id": record.row["id"], "status": "ok", "finished": str(record.finished)}
        ids.add(id := mlflow.create_run(experiment, record.finished, tags).info.run_id)
        mlflow.log_param(id, "method", "ula")
        mlflow.log_metric(id, "error", record.row["error"], record.finished)
        mlflow.set_terminated(id)
    return ids


@pytest.mark.slow
def test_two_studies_of_one_name_leave_each_other_alone(server, tmp_path):
    mirror(theirs := computed(tmp_path / "theirs" / "same"), server)
    before = active(theirs, server)
    sweep = "sweep", "method=ula", "theta_ml=0,10,20", "name=same", f"tracking.uri={server}"
    assert "runs of another study, which are left alone" in run(*sweep, cwd=tmp_path).err
    first = active(theirs, server) - before
    mirror(computed(tmp_path / "runs" / "same", "0,10,20"), server)
    mirror(theirs, server)
    after = active(theirs, server)
    assert (len(before), len(first), len(after)) == (2, 3, 5)
    assert (before <= after, first & after) == (True, set())


def test_a_moved_study_keeps_its_runs_and_a_copy_cannot_touch_them(server, tmp_path):
    mirror(first := computed(tmp_path / "first" / "moved"), server)
    before = active(first, server)
    mirror(copy := shutil.copytree(first, tmp_path / "copy" / "moved"), server)
    assert active(first, server) == before
    mirror(computed(copy), server)
    copys = active(first, server) - before
    assert (len(copys), before <= active(first, server)) == (2, True)
    mirror(computed(first.parent.rename(tmp_path / "elsewhere") / "moved"), server)
    after = active(first, server)
    assert (len(after), after & before, copys <= after) == (4, set(), True)


def test_runs_of_the_first_release_are_known_by_their_results(server, tmp_path):
    ours, theirs = (computed(tmp_path / place / "old") for place in ("ours", "theirs"))
    our_runs, their_runs = (as_the_first_release(study, server) for study in (ours, theirs))
    client(ours, server).delete_run(min(our_runs))  # as that release did, for the other study
    mirror(ours, server)
    assert active(ours, server) == our_runs | their_runs
    owner_of(Store(theirs))  # as a sweep does before it computes
    mirror(computed(theirs), server)
    after = active(ours, server)
    assert (len(after), our_runs <= after, their_runs & after) == (4, True, set())


@pytest.mark.parametrize("served", [False, True])
def test_a_result_that_is_scored_again_updates_its_run(served, server, tmp_path):
    study, uri = computed(tmp_path / "rescored"), server if served else None
    ids, mlflow = as_the_first_release(study, uri), client(study, uri)
    mlflow.update_run(min(ids), name="my favourite")
    mlflow.log_metric(min(ids), "price", 7)
    mirror(study, uri)
    assert_mirrored(study, uri)

    with (store := Store(study)).db as db:
        for number, text in db.execute("SELECT number, figures FROM results").fetchall():
            figures = json.loads(text) | {"error": 0.001}  # lower, which MLflow would not prefer
            del figures["residual"]
            query = "UPDATE results SET figures = ? WHERE number = ?"
            db.execute(query, (json.dumps(figures), number))
    write_tables(store)
    mirror(study, uri)
    assert {each.info.run_id for each in assert_mirrored(study, uri).values()} == ids
    kept = mlflow.get_run(min(ids))
    assert (kept.info.run_name, kept.data.metrics["price"]) == ("my favourite", 7)
    assert (kept.data.metrics["error"], str(kept.data.metrics.get("residual", "nan"))) == (
        0.001,
        "nan",
    )


def test_runs_that_a_namesake_adds_while_we_page_cost_us_none(server, tmp_path, monkeypatch):
    mirror(study := computed(tmp_path / "paged", "range(7)"), server)
    before, mlflow = active(study, server), client(study, server)
    experiment, theirs = mlflow.get_experiment_by_name(study.name).experiment_id, set()

    def namesake(**_):
        """After each answer from MLflow, and so between any two pages."""
        tags = {"design_id": f"theirs{len(theirs)}", "study": "another"}
        theirs.add(mlflow.create_run(experiment, tags=tags).info.run_id)

    monkeypatch.setattr(our_client, "PAGE", 3)
    Mirror(Store(study), server, owner_of(Store(study)), namesake)
    assert active(study, server) == before | theirs


def test_an_mlflow_without_the_private_parts_gets_whole_runs(server, tmp_path, monkeypatch):
    """MLflow's own client keeps what it needs, but shows us only its public names."""
    import mlflow
    from mlflow.store.artifact import artifact_repository_registry

    class Public:
        def __init__(self, uri, real=mlflow.MlflowClient):
            inner = real(uri)
            vars(self).update({key: getattr(inner, key) for key in dir(real) if key[0] != "_"})

    with monkeypatch.context() as patch:
        patch.setattr(mlflow, "MlflowClient", Public)
        patch.delattr(artifact_repository_registry, "get_artifact_repository")
        mirror(study := computed(tmp_path / "public"), server)
    for each in assert_mirrored(study, server).values():
        assert each.info.end_time == int(each.data.tags["finished"])
        files = client(study, server).list_artifacts(each.info.run_id)
        assert [file.path for file in files] == ["dipoles.csv"]
