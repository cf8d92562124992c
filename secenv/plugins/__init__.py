"""From the name of a strategy to its policy."""
