import pytest

import sssta
from experiments.settings.compose import compose_sweep
from tests.commands import run


def name_in(tmp_path, text, encoding):
    (tmp_path / "study.yaml").write_bytes(text.encode(encoding))
    return compose_sweep([f"file={tmp_path / 'study.yaml'}"]).run["name"]


@pytest.mark.parametrize(
    ("name", "encoding"), [("решётка", "Windows-1251"), ("天线阵列", "GBK"), ("阵", "GBK")]
)
def test_a_name_in_another_code_page_is_never_garbled(tmp_path, name, encoding):
    with pytest.raises(sssta.InputError, match=f"line 2.*not UTF-8.*{name} in {encoding}"):
        name_in(tmp_path, f"method: ula\nname: {name}\n", encoding)
    assert name_in(tmp_path, f"name: a  # {name}\n", encoding) == "a"
    assert name_in(tmp_path, f"name: {name}\n", "utf-8") == name


def test_a_western_name_is_read(tmp_path):
    assert name_in(tmp_path, "name: Größe_été\n", "cp1252") == "Größe_été"


def test_a_markdown_fence_is_ignored(tmp_path):
    assert name_in(tmp_path, "```yaml\nname: a\n```\n", "utf-8") == "a"


@pytest.mark.slow
def test_an_accented_name_under_the_c_locale(tmp_path):
    (tmp_path / "s.yaml").write_text("name: réseau\nmethod: ula\n", "utf-8")
    ascii_only = {"LC_ALL": "C", "PYTHONUTF8": "0", "PYTHONCOERCECLOCALE": "0"}
    run("sweep", "file=s.yaml", cwd=tmp_path, env=ascii_only)
    assert ",ok," in (tmp_path / "runs" / "réseau" / "results.csv").read_text("utf-8")
