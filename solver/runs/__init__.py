"""Searches in the background, and the runs that are kept."""
