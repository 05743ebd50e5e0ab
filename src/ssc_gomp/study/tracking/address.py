"""Where the store is. The Snakefile imports this, so it needs no MLflow."""

import os
import re
from pathlib import Path


def tracking_uri() -> str:
    return os.environ.get("MLFLOW_TRACKING_URI") or "sqlite:///mlflow.db"


def sqlite_file(uri: str) -> Path | None:
    """SQLAlchemy opens the file, and whether it decodes %20 depends on its version."""
    if not re.match(r"sqlite(\+\w+)?:///[^?]", uri):
        return None
    from sqlalchemy import make_url

    return Path(str(make_url(uri).database)).resolve()
