"""What every layer stands on: kernels, workers, the cache, and writing files safely."""
