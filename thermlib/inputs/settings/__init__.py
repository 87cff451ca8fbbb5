"""The keys of data files, steps and use conditions."""
