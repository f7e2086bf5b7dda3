"""Figures of merit: lobes, beamwidths, directivity and coverage."""
