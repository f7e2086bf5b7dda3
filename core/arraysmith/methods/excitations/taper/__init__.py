"""Amplitude tapers: the classical `distributions`, laid over a layout's `aperture`, with `advice` where they fail."""
