"""Each paper's experiment, rebuilt from its recipe. See docs/explanation/papers.md."""
