"""Filters of printed lines."""
