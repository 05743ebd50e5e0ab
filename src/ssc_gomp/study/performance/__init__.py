"""`speed` and `scale`: each lists its tasks and its targets, and `harness.py` measures them."""
