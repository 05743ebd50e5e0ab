"""From coefficients to labels: `coefficients.py` builds an affinity graph, and cuts it."""
