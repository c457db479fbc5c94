"""A user's own model: its file, its parameters, its fingerprint, its errors, and its travels."""
