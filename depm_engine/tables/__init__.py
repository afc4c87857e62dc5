"""Input tables: the columns of each, and how their rows are checked."""
