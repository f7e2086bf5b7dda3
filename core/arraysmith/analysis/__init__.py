"""Figures of merit: lobes, beamwidths, directivity and coverage, for one beam and at their worst over many.

Start with `metrics.analyze`, which takes one beam through `sky`, `beam`, `power`, `region`, `sidelobes` and
`beamwidth`. `survey.Survey` finds the worst beam of a sector and a band.

Throughout, a *level* is the field's magnitude as a fraction of Σ|w|, and a *chart* is a grid of levels. To *climb* is
to refine a maximum off that grid. Costs whose names end in `_ns` are modelled times, which only choose between methods.
"""
