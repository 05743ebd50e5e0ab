import re
import tomllib
from inspect import signature
from pathlib import Path

import pytest
import yaml
from packaging.requirements import Requirement
from packaging.utils import canonicalize_name
from snakemake.common.configfile import load_configfile

from ssc_gomp.datasets import make_subspaces
from ssc_gomp.io import read_points
from ssc_gomp.metrics import correct_clustering_rate
from ssc_gomp.study.clusterers import configured
from ssc_gomp.study.runtime.config import ConfigError, complete, read_yaml
from ssc_gomp.study.runtime.configfile import readable
from ssc_gomp.study.runtime.launch import arguments, workflow_root, working_folder
from ssc_gomp.study.runtime.seeds import seed_for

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
        ({"synthetic": {"subspace_dim": [6, 100]}}, "need at least 400 dimensions"),
        ({"synthetic": {"n_clusters": [3, 1]}}, "synthetic.n_clusters.1: 1 is less than"),
        ({"variants": {"own": {"omp": {"function": "a.b"}}}}, "variants.own.omp: that name"),
        ({"variants": {"own": {"a": {"estimator": "a.b"}}}}, "'function' is a required"),
        ({"figures": {"width": 0}}, "figures.width: 0 is less than"),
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
    options = set(signature(read_points).parameters) - {"source", "labels"}
    assert set(schema["$defs"]["read"]["properties"]) == options


def test_the_reference_names_every_key():
    text = (ROOT / "docs/config.md").read_text()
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
        (b"seed: 1\nvariants:\n\tp: [1]\n", "line 3, column 1: .* not tabs"),
        (b"seed: 1\nvariants: {p: [1, 2}\n", "line 2, column 20"),
        (b"a: [1, 2\n\nb: 3\n", "line 3, .* from line 1"),
        (b"seed: 1\nname: a: b\n", "line 2, column 8"),
        (b"seed: 1\nname: *other\n", "line 2, .*undefined alias"),
        (b"# mine\nseed:1\n", "line 2: expected `key: value`"),
        (b"seed: 1\nname: a study of bells \x07\n", "line 2: special characters"),
    ],
)
def test_a_fault_in_a_config_file_is_located(tmp_path, text, message):
    (mine := tmp_path / "mine.yaml").write_bytes(text)
    with pytest.raises(ConfigError, match=f"mine.yaml, {message}"):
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
    synthetic: {sigma: [1e-6, 1.5E0], trials: 1e2}
    large: {params: {tol: 1e-6}, read: {label_column: 1e3}}
    comparison: {methods: {m: {estimator: a.b, params: {tol: 1e-6, max_iter: 1e3}}}}"""
    config = complete(yaml.safe_load(text), ROOT)
    assert (config["synthetic"]["sigma"], config["synthetic"]["trials"]) == ([1e-6, 1.5], 100)
    assert (config["large"]["params"]["tol"], config["large"]["read"]) == (
        1e-6,
        {"label_column": "1e3"},
    )
    params = config["comparison"]["methods"]["m"]["params"]
    assert repr(params) == "{'tol': 1e-06, 'max_iter': 1000}"


@pytest.mark.parametrize("release", ["e5e7f17", "2058a52", "d5b34a0"])
def test_the_methods_of_each_releases_config_are_todays(release, capsys):
    stored = read_yaml(Path(__file__).parents[1] / f"stored/methods-{release}.yaml")
    methods = complete({"comparison": {"methods": stored}}, ROOT, tell=True)["comparison"][
        "methods"
    ]
    shown = yaml.safe_load(capsys.readouterr().err.partition("said:")[2])["comparison"]["methods"]
    assert shown.items() <= methods.items() and "baselines" not in str(methods)
    assert methods["lsr"]["params"].keys() == {"ridge", "cut"}
    X, truth = make_subspaces(3, 40, 4, 20, sigma=0.05, random_state=0)
    for name in shown:
        labels = configured(name, methods[name])(3, 0).fit_predict(X)
        assert correct_clustering_rate(truth, labels) > 0.9, name


def test_a_baselines_projection_follows_an_embedding_that_it_had():
    old = {"estimator": "ssc_gomp.study.baselines.TSC", "params": {"drop_components": 1}}
    old["embedding"] = {"estimator": "sklearn.decomposition.PCA"}
    entry = complete({"benchmark": {"methods": {"m": old}}}, ROOT)["benchmark"]["methods"]["m"]
    steps = configured("m", entry)(3, 0).named_steps
    assert list(steps) == ["pca", "normalizer", "principalaxes", "tsc"]
