"""Layout optimisers, and the one way in which they all run."""
