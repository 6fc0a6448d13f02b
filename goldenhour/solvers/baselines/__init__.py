"""The published methods, as solvers to compare with."""
