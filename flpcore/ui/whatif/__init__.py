"""The Sensitivity and Compare pages."""
