"""Measurements of quality and speed. Run nothing else on the machine meanwhile."""
