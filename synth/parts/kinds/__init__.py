"""One module for each kind of part. Its `plan` takes the samples, and gives a `Plan`."""
