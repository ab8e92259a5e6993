"""A chain of blocks as copper on a board: where each lies, and what its junctions add."""
