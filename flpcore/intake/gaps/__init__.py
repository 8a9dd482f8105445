"""What a case lacks, filled in: coordinates, candidate sites, groups of customers."""
