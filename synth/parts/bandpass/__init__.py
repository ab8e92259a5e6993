"""The coupling matrix of a band-pass filter, from its S-parameters."""
