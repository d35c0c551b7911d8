"""The shapes of specimens, and their meshes."""
