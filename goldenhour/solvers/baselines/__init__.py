"""The published methods, as solvers to compare with. docs/papers.md says how each was read."""
