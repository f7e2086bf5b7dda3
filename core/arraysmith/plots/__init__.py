"""Matplotlib figures and PyVista scenes, for the window, the command line and notebooks."""
