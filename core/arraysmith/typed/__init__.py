"""A function with typed keywords for each method, made from its parameter model."""
