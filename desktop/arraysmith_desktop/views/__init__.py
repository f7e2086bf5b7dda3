"""The 3-D view, plots and tables in the middle of the window."""
