"""Grading decisions that were made elsewhere: a log of them, or a single one."""
