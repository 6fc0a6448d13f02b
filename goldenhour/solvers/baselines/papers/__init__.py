"""The parts that the published methods share. See docs/explanation/papers.md."""
