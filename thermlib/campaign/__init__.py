"""A campaign: its YAML as calls of the questions, and their answers as results.json."""
