"""What the exact solvers, `cpsat` and `dp`, are made of."""
