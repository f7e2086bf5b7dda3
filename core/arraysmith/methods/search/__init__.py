"""What the searches share: the runner, random numbers for kernels, and the extent of the main lobe."""
