"""Results as figures, tables and sentences: a module for each notebook, and the parts that they share."""
