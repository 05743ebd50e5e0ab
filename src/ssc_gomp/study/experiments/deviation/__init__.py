"""Fig. 1: how far the residual strays from the true subspace."""
