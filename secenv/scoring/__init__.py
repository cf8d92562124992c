"""Judging one strategy: its exact score, its conformance, and the paper's claims."""
