"""Design files: their values, their tables, and the blocks that those describe."""
