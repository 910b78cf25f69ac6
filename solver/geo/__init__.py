"""Distances, neighbours, towns and road servers."""
