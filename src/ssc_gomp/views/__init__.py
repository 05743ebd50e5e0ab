"""How points are compared: features, then a projection, then centring and whitening. Internal."""

from .features import FEATURES
from .view import FittedView, View, Views, transform_all

__all__ = ["FEATURES", "FittedView", "View", "Views", "transform_all"]
