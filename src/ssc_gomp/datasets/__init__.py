"""The union-of-subspaces model, and the Extended Yale B faces."""

from .faces import load_yaleb
from .subspaces import make_subspaces

__all__ = ["load_yaleb", "make_subspaces"]
