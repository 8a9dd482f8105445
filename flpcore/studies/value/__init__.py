"""Sites and financing chosen together, for the highest adjusted present value."""
