"""What the experiments share between their trials and the report."""
