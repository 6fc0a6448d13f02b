"""goldenhour beside general routers and the papers' methods. See docs/reference/benchmarks.md."""
