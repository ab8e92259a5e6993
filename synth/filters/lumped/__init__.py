"""Filters of inductors and capacitors."""
