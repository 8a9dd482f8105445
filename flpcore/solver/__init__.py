"""HiGHS, and the process that it runs in."""
