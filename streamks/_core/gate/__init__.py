"""The gate: a small network that gives each fit its share, and each reading its verdict."""
