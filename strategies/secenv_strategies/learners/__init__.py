"""The suite's reference learners. Each has one setting for all tasks."""
