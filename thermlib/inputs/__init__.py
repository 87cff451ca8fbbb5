"""Files turned into validated data, and the keys that say how to read them."""
