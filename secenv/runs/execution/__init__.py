"""Runs pieces of work here, in processes or on Dask. It knows nothing of the game."""
