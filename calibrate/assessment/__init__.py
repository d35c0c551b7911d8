"""Another solver's results in, damage out."""
