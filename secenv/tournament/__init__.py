"""From a config to `Results`."""
