"""The campaign schema, and files turned into validated data."""
