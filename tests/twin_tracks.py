"""A telescope's samples and beam in plain float64, from the source's direction in the sky of the site."""

import numpy as np

ARCSEC = np.pi / 648_000


def samples_of(positions, latitude, declination, hours, interval, hour_angle=0.0):
    """The (u, v, w) of each pair at each time. v lies towards the celestial pole, and u = v × w."""
    count = int(hours * 3600 / interval) + 1
    angles = np.radians(15 * hour_angle + 15.041067 * (np.arange(count) - (count - 1) / 2) * interval / 3600)
    latitude, declination = np.radians([latitude, declination])
    pole = np.array([0, np.cos(latitude), np.sin(latitude)])
    meridian, west = np.array([0, -np.sin(latitude), np.cos(latitude)]), np.array([-1.0, 0, 0])
    first, second = np.triu_indices(len(positions), 1)
    samples = []
    for angle in angles:
        w = np.sin(declination) * pole + np.cos(declination) * (np.cos(angle) * meridian + np.sin(angle) * west)
        v = (pole - w * np.sin(declination)) / np.cos(declination)
        samples.append((positions[second] - positions[first]) @ np.array([np.cross(v, w), v, w]).T)
    return np.vstack(samples)


def beam_at(uv, weights, places):
    return np.cos(2 * np.pi * places @ uv.T) @ weights / weights.sum()
