"""Why GOMP finds more true neighbours: the pursuit with its residual turned by an oracle."""
