"""Repeated experiments and their statistics."""
