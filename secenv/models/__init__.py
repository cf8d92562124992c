"""From a learned model, live or in a file, to a policy."""
