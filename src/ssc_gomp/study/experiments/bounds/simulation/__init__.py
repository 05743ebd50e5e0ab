"""The Monte Carlo trials, and the lemmas and steps of the proofs that they check."""
