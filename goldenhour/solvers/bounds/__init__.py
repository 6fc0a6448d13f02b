"""Proofs that no plan does better. docs/bounds.md says why each holds."""
