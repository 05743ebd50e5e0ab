"""Keep passwords and tokens out of logs, reports and stores.

A credential in the config moves to the environment as soon as the config is read, and a
placeholder takes its place. All that the study records has the placeholder. Only the call of the
method gets the value back.
"""

import hashlib
import io
import json
import os
import re
from collections.abc import Iterator
from typing import Any, TextIO
from urllib.parse import unquote

_VARIABLE = "SSC_GOMP_HIDDEN_"
_PLACEHOLDER = re.compile(r"<hidden (\w+)>")
_WORDS = "pass|passwd|password|passphrase|pwd|secret|token|key|auth|authorization|credentials?"
_NAME = re.compile(rf"(?:.*[\W_])?(?:(?:api|access|auth)?(?:{_WORDS})|cookie|sig|signature)\d*")
_IN_TEXT = re.compile(
    r"(?<=://)(?P<login>[^\s'\"]*?:[^\s'\"]*|[^\s'\"/]+)@(?=[\w\[])"  # user:password@host
    rf"|(?i:[?&;][\w-]*(?:{_WORDS}|sig|signature)=|\bbearer )(?P<value>[^\s&;'\"]+)"
)
_SHORTEST = 4  # characters; to blank out a shorter value would garble ordinary text


def conceal(value: Any, in_params: bool = False, is_secret: bool = False) -> Any:
    """A config with placeholders for what is named, or written, like a credential in `params`."""
    if isinstance(value, dict):
        return {
            key: conceal(
                item,
                in_params or key == "params",
                is_secret or (in_params and _is_secret_name(str(key))),
            )
            for key, item in value.items()
        }
    if isinstance(value, list):
        return [conceal(item, in_params, is_secret) for item in value]
    if type(value) not in (str, int) or _PLACEHOLDER.fullmatch(str(value)):
        return value
    if not (is_secret or (in_params and _IN_TEXT.search(str(value)))):
        return value
    # Enough of a digest to notice a change, and too little to confirm a guess.
    tag = hashlib.sha256(json.dumps(value).encode()).hexdigest()[:4]
    while os.environ.setdefault(_VARIABLE + tag, json.dumps(value)) != json.dumps(value):
        tag += "0"
    return f"<hidden {tag}>"


def reveal(params: Any) -> Any:
    """A method's `params` as the user wrote them."""
    if isinstance(params, dict):
        return {key: reveal(item) for key, item in params.items()}
    if isinstance(params, list):
        return [reveal(item) for item in params]
    if not (isinstance(params, str) and (found := _PLACEHOLDER.fullmatch(params))):
        return params
    if _VARIABLE + found[1] not in os.environ:
        raise ValueError(f"{params} stands for a credential; put its value back into the config")
    return json.loads(os.environ[_VARIABLE + found[1]])


def scrub(text: str) -> str:
    """`text` without the credentials that we know of, and without any in an address."""
    text = _IN_TEXT.sub(lambda found: found[0].removesuffix(found["value"] or found[0]), text)
    for secret in sorted(set(_known()), key=len, reverse=True):
        text = text.replace(secret, "<hidden>") if len(secret) >= _SHORTEST else text
    return text


class Scrubbed(io.TextIOBase):
    """Writes to each of the streams, but no credential."""

    def __init__(self, *streams: TextIO) -> None:
        self.streams = streams

    def write(self, text: str) -> int:
        for stream in self.streams:
            stream.write(scrub(text))
            stream.flush()
        return len(text)

    def fileno(self) -> int:
        return self.streams[-1].fileno()


def _is_secret_name(name: str) -> bool:
    words = re.sub(r"(?<=[a-z])(?=[A-Z])", "_", name).lower()
    return bool(_NAME.fullmatch(words) or re.search("password|secret", words))


def _known() -> Iterator[str]:
    for name, value in os.environ.items():
        if name.startswith(_VARIABLE):
            yield (value := str(json.loads(value)))
            yield repr(value)[1:-1]
        elif name.startswith(("MLFLOW_", "DATABRICKS_", "AWS_")) and _is_secret_name(name):
            yield value
        elif name != "MLFLOW_TRACKING_URI":
            continue
        for found in _IN_TEXT.finditer(value):
            secret = found["value"] or found["login"].split(":", 1)[-1]
            yield from (secret, unquote(secret))
