"""Finite elements for any mesh: a displacement path in, histories out."""
