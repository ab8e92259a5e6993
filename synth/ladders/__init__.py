"""What filters and matching networks share: ladders of parts, searches for their values, and their files."""
