"""The radial grid of Bazanova, Laiko and Filimonova (2022). `method` describes it."""
