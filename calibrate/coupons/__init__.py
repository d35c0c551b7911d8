"""A table in, a clean curve out: channels, excursions, properties, crack."""
