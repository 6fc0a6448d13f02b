"""Questions before a disaster, answered over many sampled ones."""
