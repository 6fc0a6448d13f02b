"""The HTTP service and the board. Its routes are public; its Python names are not."""
