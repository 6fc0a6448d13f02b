"""The parts that the published methods share. docs/papers.md says how each paper was read."""
