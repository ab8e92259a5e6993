"""A design as copper on a board: its polygons, its files, and its response in openEMS."""
