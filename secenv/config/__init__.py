"""From a config, its sweep and the tables that it names, to a `Plan`."""
