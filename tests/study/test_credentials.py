"""No credential reaches what the study records. test_workflow.py tries a whole run."""

import os

import pytest

from ssc_gomp.study.runtime.credentials import conceal, reveal, scrub


@pytest.fixture(autouse=True)
def environment(monkeypatch):
    monkeypatch.setattr(os, "environ", dict(os.environ))


@pytest.mark.parametrize(
    "params",
    [
        {"api_key": "hunter22"},
        {"openaiApiKey": "hunter22"},
        {"HF_TOKEN": "hunter22"},
        {"db": {"user": "me", "password": "hunter22"}},
        {"auth": ["me", "hunter22"]},
        {"headers": {"X-Custom": "Bearer hunter22"}},
        {"url": "postgresql://me:hunter22@db/name"},
        {"urls": ["https://example.org/a?b=1&access_token=hunter22"]},
    ],
    ids=lambda params: next(iter(params)),
)
def test_a_methods_credential_is_seen_by_the_method_alone(params):
    config = conceal({"methods": {"mine": {"params": params}}})
    assert "hunter22" not in repr(config) and conceal(config) == config
    assert reveal(config["methods"]["mine"]["params"]) == params
    assert "hunter22" not in scrub(f"ValueError: {params!r} was refused, for hunter22")


def test_other_settings_stay_and_a_new_credential_is_a_new_setting():
    params = {"max_tokens": 5, "token_pattern": r"\w+", "url": "https://example.org/@me", "n": None}
    config = {"params": params, "read": {"key": "layers/counts"}}
    assert conceal(config) == config
    assert conceal({"params": {"token": "first"}}) != conceal({"params": {"token": "second"}})
    with pytest.raises(ValueError, match="put its value back"):
        reveal({"token": "<hidden 12345>"})


@pytest.mark.parametrize(
    "uri",
    [
        "http://me:hunter22@localhost:5000",
        "http://me:hun@ter22@localhost:5000/a",
        "mysql+pymysql://me:hun/ter22@db/runs",
        "https://hunter22@localhost",
        "postgresql://db/runs?user=me&password=hunter22",
    ],
)
def test_the_stores_credentials_are_scrubbed_wherever_they_show(uri):
    os.environ |= {"MLFLOW_TRACKING_URI": uri, "MLFLOW_TRACKING_TOKEN": "dapi1234"}
    assert (
        "ter22" not in (text := scrub(f"cannot reach {uri} with dapi1234")) and "1234" not in text
    )
    assert ("localhost" if "localhost" in uri else "db/runs") in text
