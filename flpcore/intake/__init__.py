"""People's files, made into a `Case`."""
