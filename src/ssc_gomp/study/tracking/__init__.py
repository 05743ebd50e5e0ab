"""MLflow: the runs that the results stand for, and the store that holds them."""

import os

# Set before MLflow loads. Left to itself it tries a failing server for four minutes, in silence.
for _name, _value in {
    "DISABLE_TELEMETRY": "true",
    "HTTP_REQUEST_MAX_RETRIES": "2",
    "HTTP_REQUEST_BACKOFF_FACTOR": "1",
    "HTTP_REQUEST_TIMEOUT": "30",
    "HTTP_RESPECT_RETRY_AFTER_HEADER": "false",
    "LOGGING_LEVEL": "WARNING",
}.items():
    os.environ.setdefault(f"MLFLOW_{_name}", _value)
