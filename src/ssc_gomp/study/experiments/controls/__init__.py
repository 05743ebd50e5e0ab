"""The variants again with as many neighbours each, since that number moves both scores."""
