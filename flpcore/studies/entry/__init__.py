"""One design of plants, depots and acquisitions for every scenario."""
