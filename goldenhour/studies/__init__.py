"""Questions asked before a disaster, answered by solving many scenarios."""
