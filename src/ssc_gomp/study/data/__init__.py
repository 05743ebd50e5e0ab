"""The data sets of the study: made or read once, stored, and handed to the trials."""
