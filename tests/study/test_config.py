import re
import tomllib
from copy import deepcopy
from dataclasses import replace
from inspect import signature
from pathlib import Path

import pytest
import yaml
from packaging.requirements import Requirement
from packaging.utils import canonicalize_name
from snakemake.common.configfile import load_configfile
from snakemake.utils import update_config
from study_parts import plan_of

from ssc_gomp import methods as library
from ssc_gomp.datasets import make_subspaces
from ssc_gomp.io import read_points
from ssc_gomp.metrics import correct_clustering_rate
from ssc_gomp.study.data.cases import Case
from ssc_gomp.study.methods import build
from ssc_gomp.study.runtime import schema
from ssc_gomp.study.runtime.config import ConfigError, complete, read_yaml, shipped_methods
from ssc_gomp.study.runtime.configfile import readable
from ssc_gomp.study.runtime.launch import arguments, workflow_root, working_folder
from ssc_gomp.study.runtime.seeds import seed_for

ROOT = workflow_root()


def test_a_missing_key_gets_its_default_and_an_own_entry_wins_over_a_shipped_one():
    mine = {"kmeans": {"function": "mine.f"}, "lsr": {"params": {"ridge": 2}}, "gone": None}
    plan = plan_of(synthetic={"trials": 7}, methods=mine)
    assert (plan.config["synthetic"]["trials"], plan.config["synthetic"]["ambient_dim"]) == (7, 350)
    assert plan.methods("kmeans") == [{"name": "kmeans", "function": "mine.f"}]
    assert plan.methods("lsr")[0]["params"] == {"ridge": 2, "cut": "unit"}


def test_every_method_of_the_library_is_shipped_under_its_name_and_finds_easy_clusters():
    helpers = {"affinities", "PrincipalAxes", "SelfExpressive"}
    X, truth = make_subspaces(3, 40, 4, 20, sigma=0.05, random_state=0)
    case = replace(Case.of(X, truth, 0), subspace_dim=4)
    assert complete({"methods": shipped_methods()})["methods"] == shipped_methods()
    for name in set(library.__all__) - helpers:
        fit = build(*plan_of().methods(name.lower())).fit(case)
        assert type(fit.model).__name__ == name and correct_clustering_rate(truth, fit.labels) > 0.8


def test_the_text_of_a_nested_option_gets_its_type_and_a_files_text_does_not():
    options = {"synthetic": {"trials": "2", "rho": ["0.5"]}, "yaleb": {"path": "null"}}
    options["methods"] = {
        "m": {"function": "a.b", "params": {"k": "6", "on": "false", "how": "no"}}
    }
    merged = deepcopy(options)
    merged["methods"]["m"]["params"]["code"] = "007"
    config = complete(merged, options)
    assert (config["synthetic"]["trials"], config["synthetic"]["rho"]) == (2, [0.5])
    assert config["methods"]["m"]["params"] == {"k": 6, "on": False, "how": "no", "code": "007"}
    assert config["yaleb"]["path"] is None


@pytest.mark.parametrize(
    ("config", "message"),
    [
        ({"synthetic": {"sigmas": [1]}}, "unknown key 'synthetic.sigmas'; did you mean 'sigma'?"),
        ({"sead": 1}, "unknown key 'sead'; did you mean 'seed'?"),
        ({"bounds": {"trails": 1}}, "unknown key 'bounds.trails'"),
        ({"large": {"read": {"kye": "X"}}}, "unknown key 'large.read.kye'"),
        (
            {"variants": {"p": [0]}},
            "variants.p.0: Input should be greater than or equal to 1; got 0",
        ),
        ({"variants": {"p": [True]}}, "variants.p.0: Input should be a valid integer"),
        ({"synthetic": {"sigma": [0.1, 0.1]}}, "synthetic.sigma: a value is there twice"),
        (
            {"synthetic": {"rho": [float("nan")]}},
            "synthetic.rho.0: Input should be a finite number",
        ),
        ({"synthetic": {"ambient_dim": 20}}, "synthetic.ambient_dim must be at least 24"),
        ({"synthetic": {"subspace_dim": [6, 100]}}, "at least 400"),
        ({"synthetic": {"n_clusters": [3, 1]}}, "synthetic.n_clusters.1: Input should be greater"),
        ({"synthetic": None}, "synthetic: Input should be a valid dictionary"),
        ({"methods": {"omp": {"function": "a.b"}}}, "methods.omp: that name"),
        ({"methods": {"a": {"label": "A"}}}, "methods.a: give either `function` or `estimator`"),
        ({"methods": ["a"]}, "methods: Input should be a valid dictionary"),
        (
            {"digits": {"use": ["SSC"]}},
            "digits.use: 'SSC' is not under `methods`, and is not shipped; did you mean 'ssc'?",
        ),
        ({"comparison": {"methods": {"a": 3}}}, "methods.a: Input should be a valid dictionary"),
        ({"figures": {"width": 0}}, "figures.width: Input should be greater"),
        ({"yaleb": {"path": "nowhere.zip"}}, "yaleb.path: nowhere.zip does not exist"),
        ({"comparison": {"datasets": {"a": {"path": "no.csv"}}}}, "no.csv does not exist"),
        ({"comparison": {"datasets": {"yaleb": {"path": "."}}}}, "belongs to a built-in"),
        ({"methods": {"=x": {"estimator": "a.b"}}}, "should match pattern"),
        ({"large": {"params": {"stop": "genie"}}}, "large.params: stop: genie needs subspace_dim"),
    ],
)
def test_a_bad_config_is_refused_with_the_key_at_fault(config, message):
    with pytest.raises(ConfigError, match=re.escape(message)):
        complete(config)


def test_the_config_offers_every_option_of_the_readers():
    options = set(signature(read_points).parameters) - {"source", "labels"}
    assert set(schema.Read.model_fields) == options


def test_the_reference_names_every_key():
    text = (ROOT / "config/README.md").read_text()
    for name, section in read_yaml(ROOT / "config/config.yaml").items():
        for key in [name, *(section if isinstance(section, dict) else ())]:
            assert f"`{key}`" in text


def test_a_seed_follows_the_setting_and_not_its_spelling():
    assert seed_for(0, sigma=1, trial=2) == seed_for(0, trial=2.0, sigma=1.0)
    assert len({seed_for(base, trial=trial) for base in range(30) for trial in range(30)}) == 900


def test_quick_comes_before_a_users_own_config_files(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    for name in ("config/quick.yaml", "mine.yaml", "X/config/quick.yaml"):
        (tmp_path / name).parent.mkdir(parents=True, exist_ok=True)
        (tmp_path / name).write_text("seed: 1")

    def after_flag(*given):
        words = arguments(ROOT, True, list(given))
        return words[words.index("--configfile") + 1 :][:2]

    assert after_flag("speed") == ["config/quick.yaml", "--snakefile"]
    assert after_flag("--configfile", "mine.yaml") == ["config/quick.yaml", "mine.yaml"]
    assert after_flag("--configfile=mine.yaml") == ["config/quick.yaml", "mine.yaml"]
    assert after_flag("-d", "X")[0] == "X/config/quick.yaml"


@pytest.mark.parametrize("words", ["--directory X", "--directory=X", "-d X", "-dX", "--dir X"])
def test_the_folder_is_found_under_every_spelling(words):
    assert str(working_folder(["all", "--dry-run", *words.split(), "--dag", "-c", "2"])) == "X"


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
    own_python, _, pip = read_yaml(ROOT / "workflow/envs/study.yaml")["dependencies"]
    wanted = map(Requirement, project["dependencies"] + project["optional-dependencies"]["study"])
    assert own_python == python
    assert set(pip["pip"]) == {f"{one.name}=={pins[canonicalize_name(one.name)]}" for one in wanted}


@pytest.mark.parametrize(
    "encoding", ["utf-8", "utf-8-sig", "utf-16", "utf-16-le", "utf-16-be", "utf-32", "cp1252"]
)
def test_snakemake_gets_the_same_config_from_any_encoding(tmp_path, encoding):
    (mine := tmp_path / "mine.yaml").write_bytes("seed: 1\r\npath: café – 2\r\n".encode(encoding))
    words = arguments(ROOT, False, ["--configfile", str(mine), "-d", str(tmp_path)])
    assert load_configfile(words[words.index("--configfile") + 1]) == {
        "seed": 1,
        "path": "café – 2",
    }


@pytest.mark.parametrize(
    ("text", "message"),
    [
        (b"seed: 1\nvariants:\n\tp: [1]\n", r"'\\t'.*line 3, column 1"),
        (b"seed: 1\nvariants: {p: [1, 2}\n", "line 2, column 20"),
        (b"a: [1, 2\n\nb: 3\n", "line 1, .* line 3"),
        (b"seed: 1\nname: *other\n", "undefined alias.*line 2"),
        (b"# mine\nseed:1\n", "line 2: expected `key: value`"),
    ],
)
def test_a_fault_in_a_config_file_is_located(tmp_path, text, message):
    (mine := tmp_path / "mine.yaml").write_bytes(text)
    with pytest.raises(ConfigError, match=f"(?s)mine.yaml.*{message}"):
        readable(mine, tmp_path)


def test_a_config_in_no_known_encoding_is_refused(tmp_path):
    (mine := tmp_path / "mine.yaml").write_bytes(b"seed: 1\nname: a\x81\n")
    with pytest.raises(ConfigError, match="save it as UTF-8"):
        readable(mine, tmp_path)


def test_comments_alone_are_a_config_and_a_repeated_key_is_pointed_out(tmp_path, capsys):
    (mine := tmp_path / "mine.yaml").write_text("# seed: 1\n")
    assert load_configfile(readable(mine, tmp_path)) == {}
    mine.write_text("synthetic: {trials: 1}\nseed: 2\nsynthetic: {phi: [3]}\n")
    assert readable(mine, tmp_path) == mine
    assert "line 3: 'synthetic' is given again" in capsys.readouterr().err


def test_scientific_notation_is_a_number_except_where_text_is_meant():
    text = """
    synthetic: {sigma: [1e-6, 1.5E0], trials: 1e2, ambient_dim: "350"}
    large: {params: {tol: 1e-6}, read: {label_column: 1e3}}
    methods: {m: {estimator: a.b, params: {tol: 1e-6, max_iter: 1e3}}}"""
    config = complete(yaml.safe_load(text))
    assert (config["synthetic"]["sigma"], config["synthetic"]["trials"]) == ([1e-6, 1.5], 100)
    assert (config["large"]["params"]["tol"], config["large"]["read"]) == (
        1e-6,
        {"label_column": "1e3"},
    )
    params = config["methods"]["m"]["params"]
    assert repr(params) == "{'tol': 1e-06, 'max_iter': 1000}"


STORED = Path(__file__).parents[1] / "stored"
RELEASES = ["e5e7f17", "2058a52", "d5b34a0", "4f16383"]


def read_as(base, *later, tell=False):
    """As Snakemake merges the files."""
    merged = deepcopy(base)
    for one in later:
        update_config(merged, deepcopy(one))
    return complete(merged, base=base, tell=tell)


@pytest.mark.parametrize("release", RELEASES)
def test_each_releases_config_runs_the_methods_that_it_did(release, capsys):
    old, quick = (read_yaml(STORED / f"{name}-{release}.yaml") for name in ("config", "quick"))
    config = read_as(old, tell=True)
    for section in old.keys() & {"comparison", "benchmark"}:
        slow = {name: bool(entry.get("slow")) for name, entry in old[section]["methods"].items()}
        assert config[section]["use"] == [name for name in slow if not slow[name]]
        assert config[section]["slow"] == [name for name in slow if slow[name]]
    shown = yaml.safe_load(capsys.readouterr().err.partition("said:")[2])
    assert "baselines" not in str(config) and "ensc" not in shown.get("methods", {})
    pasted = complete(shown, tell=True)
    assert pasted["methods"] == config["methods"] and not capsys.readouterr().err
    off = {name for name, entry in quick["comparison"].get("methods", {}).items() if not entry}
    assert set(read_as(old, quick)["comparison"]["use"]) == set(config["comparison"]["use"]) - off
    X, truth = make_subspaces(3, 40, 4, 20, sigma=0.05, random_state=0)
    for name, entry in config["methods"].items():
        labels = build(entry | {"name": name}).fit(Case.of(X, truth, 0)).labels
        assert correct_clustering_rate(truth, labels) > 0.9, name


def test_old_and_new_files_mix_as_each_would_expect():
    old, new = read_yaml(STORED / "config-d5b34a0.yaml"), read_yaml(ROOT / "config/config.yaml")
    ward, mine = {"estimator": "a.Ward"}, {"function": "mine.select", "label": "Mine"}
    changes = {"ward": ward, "tsc": None, "lsr": {"params": {"ridge": 2}}, "ensc": {"slow": False}}
    override = {"comparison": {"methods": changes}, "variants": {"own": {"mine": mine}}}
    for base in old, new:
        config = read_as(base, override)
        assert set(config["comparison"]["use"]) ^ set(new["comparison"]["use"]) == {
            "ward",
            "tsc",
            "ensc",
        }
        assert config["comparison"]["slow"] == [] and config["methods"]["mine"] == mine
        assert config["methods"]["lsr"]["params"] == {"ridge": 2, "cut": "unit"}
        assert [config[name]["use"] for name in ("synthetic", "yaleb", "digits")] == [["mine"]] * 3
    assert read_as(old, {"comparison": {"use": ["lsr", "ssc"]}})["comparison"]["use"] == [
        "lsr",
        "ssc",
    ]
    alone = complete({"comparison": {"methods": {"ward": ward}}})["comparison"]
    assert (alone["use"], alone["slow"]) == (["ward"], [])


def test_one_old_name_for_two_methods_becomes_two_names():
    first, second = {"function": "a.f"}, {"estimator": "a.E"}
    config = complete({"variants": {"own": {"m": first}}, "comparison": {"methods": {"m": second}}})
    assert config["methods"] == {"m": first, "m_comparison": second}
    assert config["comparison"]["use"] == ["m_comparison"]


def test_a_baselines_projection_follows_an_embedding_that_it_had():
    old = {"estimator": "ssc_gomp.study.baselines.TSC", "params": {"drop_components": 1}}
    old["embedding"] = {"estimator": "sklearn.decomposition.PCA"}
    entry = complete({"benchmark": {"methods": {"m": old}}})["methods"]["m"]
    steps = [step.make.__name__ for step in build(entry | {"name": "m"}).steps]
    assert steps == ["PCA", "Normalizer", "PrincipalAxes"]
