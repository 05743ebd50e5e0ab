"""claims.csv, and the cells behind each verdict on an experiment."""

import pandas as pd

from ..tables import Tables
from . import experiments, theorems
from .judge import judge


def build(tables: Tables, subspace_dim: int) -> Tables:
    claims, cells = zip(*map(judge, experiments.tests(tables, subspace_dim)), strict=True)
    return {
        "claims": pd.DataFrame([*claims, *theorems.claims(tables)]),
        "claim_cells": pd.concat(cells, ignore_index=True),
    }
