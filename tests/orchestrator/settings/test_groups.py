"""Each setting of a Spec has its place in both commands' --help, and in conf/sweep.yaml."""

import pytest
import yaml

from experiments.settings.groups import design_groups, grouped_options
from experiments.settings.options import CONF
from experiments.settings.request import OPTIONS
from sssta.spec import DEFAULTS


@pytest.mark.parametrize(
    "groups", [design_groups(OPTIONS), grouped_options()], ids=["design", "sweep"]
)
def test_each_setting_is_in_one_group_that_names_it(groups):
    listed = [key for options in groups.values() for key in options]
    assert sorted(key for key in listed if key in DEFAULTS) == sorted(DEFAULTS)
    (rest,) = (options for title, options in groups.items() if "it runs" in title)
    assert rest.keys() & DEFAULTS.keys() == set()


def test_design_opens_with_a_dozen_settings():
    first = next(iter(design_groups(OPTIONS).values()))
    assert len(first) == 12 and {"frequency", "max_mask_level_db", "element"} <= first.keys()


def test_the_sweeps_file_has_every_setting_at_its_default():
    written = yaml.safe_load((CONF / "sweep.yaml").read_text())
    assert {key: written.get(key, "missing") for key in DEFAULTS} == DEFAULTS
