"""Every method on every real data set: as given, thinned, and with no count."""
