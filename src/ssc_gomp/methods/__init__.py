"""The field's standard methods, as scikit-learn estimators. docs/methods.md says which to use.

Points are rows, and X ≈ C @ X. Papers take columns, so their C is our Cᵀ.
"""

from ..graph import affinities
from .axes import PrincipalAxes
from .base import SelfExpressive
from .ekss import EKSS
from .ensc import EnSC
from .kfsc import KFSC
from .ksubspaces import KSubspaces
from .lrr import LRR
from .lrsc import LRSC
from .lsr import LSR
from .nsn import NSN
from .smr import SMR
from .ssc import SSC
from .tsc import TSC

__all__ = [
    "EKSS",
    "KFSC",
    "LRR",
    "LRSC",
    "LSR",
    "NSN",
    "SMR",
    "SSC",
    "TSC",
    "EnSC",
    "KSubspaces",
    "PrincipalAxes",
    "SelfExpressive",
    "affinities",
]
