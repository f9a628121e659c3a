"""Lines to rows of cells: tables, JSON Lines and labelled lines."""
