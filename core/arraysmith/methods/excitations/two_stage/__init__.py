"""Razinkova's two stages: directivity at the working wavelength λ₀, and then low scattering at another, λ₁.

The source is "Two-stage synthesis of an antenna array with a given radiation pattern and a minimum effective scattering
area" (2021). It treats lines of isotropic elements, but the algebra holds for any layout and element.

    lagrange           stage 1: the currents w with the most directivity, under set levels in control directions
    max_directivity    stage 1 as a method, with the sequential correction of sidelobes
    low_scattering     stage 2: the feed reflection coefficients r with the least scattered power
    paper_cases        the paper's examples, as presets

docs/methods/two-stage.md says where we differ from the paper.
"""
