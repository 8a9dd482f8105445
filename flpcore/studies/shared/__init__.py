"""Rules and checks that are the same in several studies."""
