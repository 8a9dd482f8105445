"""The Data page: uploads, how they were read, and editing."""
