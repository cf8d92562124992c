"""Tournaments: configs, simulation, running and results."""
