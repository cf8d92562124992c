"""Helpers that know nothing of the game: files, compiling, progress, and blame."""
