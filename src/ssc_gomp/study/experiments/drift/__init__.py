"""Why GOMP wins where it does: the pursuit with its residual held in the true subspace."""
