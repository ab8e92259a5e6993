"""What the data says of itself, and the part of it that the user wants."""
