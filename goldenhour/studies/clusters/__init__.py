"""Ambulances for growing clusters of casualties (Gong and Batta, 2007). Times are hours."""
