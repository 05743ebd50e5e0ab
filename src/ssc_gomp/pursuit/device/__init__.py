"""The search on a PyTorch device."""

from .search import DeviceSearch

__all__ = ["DeviceSearch"]
