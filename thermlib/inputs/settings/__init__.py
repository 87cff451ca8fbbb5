"""The schema of a campaign file, a module for each section."""
