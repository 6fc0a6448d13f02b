"""The compiled search behind `insertion`, `ruin-recreate` and `last-pass`."""
