"""Methods for a region: single trips to one hospital, as jobs on parallel machines."""
