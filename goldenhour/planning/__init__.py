"""Plans one static problem: cuts it, races solvers on the parts, merges and refines."""
