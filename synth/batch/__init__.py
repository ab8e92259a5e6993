"""Running one job on many files: on every core or on a Dask cluster, and only once each."""
