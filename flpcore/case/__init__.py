"""The schema, the validated `Case`, and its numbers as arrays."""
