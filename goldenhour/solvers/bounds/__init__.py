"""Proofs that no plan does better. docs/explanation/bounds.md says why each holds."""
