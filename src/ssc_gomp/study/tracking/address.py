"""Where the store is. The Snakefile imports this, so it needs no MLflow."""

import os
import re
from pathlib import Path
from urllib.parse import unquote


def tracking_uri() -> str:
    return os.environ.get("MLFLOW_TRACKING_URI") or "sqlite:///mlflow.db"


def sqlite_file(uri: str) -> Path | None:
    found = re.match(r"sqlite(?:\+\w+)?:///([^?]+)", uri)
    return Path(unquote(found[1])).resolve() if found else None


def without_passwords(text: str) -> str:
    return re.sub(r"(://)[^/\s]*@", r"\1", text)
