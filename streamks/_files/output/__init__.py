"""Writing rows, and replacing files safely."""
