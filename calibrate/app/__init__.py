"""The page: server-rendered forms over a folder, on the public Python interface."""
