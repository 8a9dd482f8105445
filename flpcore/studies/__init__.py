"""The five studies."""
