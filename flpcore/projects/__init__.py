"""A planner's work: data, scenarios and results, the file that holds them, and the queue in which they are solved."""
