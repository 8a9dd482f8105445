"""The best financing of given operations: a small linear program, and branching on its either-or rules."""
