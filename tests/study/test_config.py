import re
import tomllib
from inspect import signature

import pytest
import yaml
from packaging.requirements import Requirement
from packaging.utils import canonicalize_name

from ssc_gomp.io import read_points
from ssc_gomp.study.config import ConfigError, complete, read_yaml
from ssc_gomp.study.launch import arguments, workflow_root
from ssc_gomp.study.seeds import seed_for

ROOT = workflow_root()


def test_a_missing_key_gets_its_default_but_a_removed_method_stays_out():
    mine = {"kmeans": {"estimator": "sklearn.cluster.KMeans"}, "auto": None}
    config = complete({"synthetic": {"trials": 7}, "comparison": {"methods": mine}}, ROOT)
    assert (config["synthetic"]["trials"], config["synthetic"]["ambient_dim"]) == (7, 350)
    assert config["comparison"]["methods"] == {"kmeans": mine["kmeans"]}


@pytest.mark.parametrize(
    ("config", "message"),
    [
        ({"synthetic": {"sigmas": [1]}}, "unknown key 'synthetic.sigmas'; did you mean 'sigma'?"),
        ({"sead": 1}, "unknown key 'sead'; did you mean 'seed'?"),
        ({"bounds": {"trails": 1}}, "unknown key 'bounds.trails'"),
        ({"large": {"read": {"kye": "X"}}}, "unknown key 'large.read.kye'"),
        ({"variants": {"p": [0]}}, "variants.p.0: 0 is less than"),
        ({"variants": {"p": [2.0]}}, "variants.p.0: 2.0 is not of type 'integer'"),
        ({"synthetic": {"sigma": [0.1, 0.1]}}, "synthetic.sigma:"),
        ({"synthetic": {"rho": [float("nan")]}}, "synthetic.rho.0: nan is not of type 'number'"),
        ({"synthetic": {"ambient_dim": 20}}, "need at least 24 dimensions"),
        ({"yaleb": {"path": "nowhere.zip"}}, "yaleb.path: nowhere.zip does not exist"),
        ({"comparison": {"datasets": {"a": {"path": "no.csv"}}}}, "no.csv does not exist"),
        ({"comparison": {"datasets": {"yaleb": {"path": "."}}}}, "belongs to a built-in"),
        ({"comparison": {"methods": {"=x": {"estimator": "a.b"}}}}, "'=x' does not match"),
        ({"large": {"params": {"stop": "genie"}}}, "large.params: stop: genie needs subspace_dim"),
    ],
)
def test_a_bad_config_is_refused_with_the_key_at_fault(config, message):
    with pytest.raises(ConfigError, match=re.escape(message)):
        complete(config, ROOT)


def test_the_config_offers_every_option_of_the_readers():
    schema = read_yaml(ROOT / "workflow/schemas/config.schema.yaml")
    options = set(signature(read_points).parameters) - {"source"}
    assert set(schema["$defs"]["read"]["properties"]) == options


def test_the_reference_names_every_key():
    text = (ROOT / "docs/config.md").read_text()
    for name, section in read_yaml(ROOT / "config/config.yaml").items():
        for key in [name, *(section if isinstance(section, dict) else ())]:
            assert f"`{key}`" in text


def test_a_seed_follows_the_setting_and_not_its_spelling():
    assert seed_for(0, sigma=1, trial=2) == seed_for(0, trial=2.0, sigma=1.0)
    assert len({seed_for(base, trial=trial) for base in range(30) for trial in range(30)}) == 900


def test_quick_comes_before_a_users_own_config_files():
    def after_flag(*given):
        words = arguments(ROOT, True, list(given))
        return words[words.index("--configfile") + 1 :][:2]

    assert after_flag("speed") == ["config/quick.yaml", "--snakefile"]
    assert after_flag("--configfile", "mine.yaml") == ["config/quick.yaml", "mine.yaml"]
    assert after_flag("--configfile=mine.yaml") == ["config/quick.yaml", "mine.yaml"]


def test_the_pins_satisfy_pyproject_and_conda_takes_both():
    project = tomllib.loads((ROOT / "pyproject.toml").read_text())["project"]
    lines = (line.split("==") for line in (ROOT / "constraints.txt").read_text().split())
    pins = {canonicalize_name(name): version for name, version in lines}
    for group in [project["dependencies"], *project["optional-dependencies"].values()]:
        for wanted in map(Requirement, group):
            assert pins[canonicalize_name(wanted.name)] in wanted.specifier
    python, _, pip = yaml.safe_load((ROOT / "environment.yml").read_text())["dependencies"]
    assert python == project["requires-python"].replace(">=", "python=")
    assert pip == {"pip": ["--constraint constraints.txt", "--editable .[study,dev]"]}


def test_a_config_in_another_encoding_is_named(tmp_path):
    (tmp_path / "mine.yaml").write_text("seed: 1", encoding="utf-16")
    with pytest.raises(SystemExit, match=r"mine.yaml is not UTF-8"):
        arguments(ROOT, False, ["--configfile", str(tmp_path / "mine.yaml")])
