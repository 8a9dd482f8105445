"""Branches assigned to centres by the trips that their orders cause."""
