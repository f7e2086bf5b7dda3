"""Reference figures: the papers' own, and checks recomputed with plain float64 sums."""

# Elements: the paper's mean and standard deviation of the peak sidelobe, and the check's mean.
SPHERE = {
    64: (0.413, 0.023, 0.414),
    128: (0.295, 0.019, 0.301),
    256: (0.210, 0.013, 0.214),
    512: (0.149, 0.009, 0.152),
    1024: (0.106, 0.006, 0.113),
    2048: (0.076, 0.004, 0.096),
}
# Cells, distinct points, M, α, β, Δw (paper, check), m (paper, check), distinct baselines.
LATIN = {
    "LC4": (16, 14, 13, 0.0947, 1.2308, 0.3425, 0.3270, 0.2940, 0.2908, 170),
    "LC5": (25, 25, 42, 0.0142, 0.5952, 0.1222, 0.1264, 0.1982, 0.1995, 562),
    "LC6": (36, 36, 93, 0.0042, 0.3871, 0.0524, 0.0538, 0.1673, 0.1665, 1226),
    "LM3": (81, 81, 90, 0.0100, 0.9000, 0.0609, 0.0582, 0.1093, 0.1109, 5144),
    "LC9s": (81, 81, 76, 0.0140, 1.0658, 0.0636, 0.0684, 0.1108, 0.1108, 5054),
    "LC9m": (81, 81, 148, 0.0037, 0.5473, 0.0301, 0.0342, 0.1118, 0.1110, 5986),
    "LC9b": (81, 78, 214, 0.0018, 0.3785, 0.0175, 0.0239, 0.1181, 0.1151, 5516),
    "M9": (81, 81, 369, 0.00059, 0.2195, 0.0175, 0.0142, 0.1105, 0.1111, 6394),
    "K20": (20, 20, 13, 0.1709, 1.8490, 0.4497, 0.3904, 0.2396, 0.2186, 246),
}
# Elements on 16 × 16: the paper's sidelobe, and the bound for the class.
HADAMARD = {120: (-16.59, -16.591), 136: (-16.60, -16.602)}
# Radial step of nine rings: cut spread and peak sidelobe, as printed to their last digit.
RADIAL = {
    0.40: ("-41.5", "-17.33"),
    0.45: ("-37.8", "-17.33"),
    0.50: ("-29.0", "-17.33"),
    0.60: ("-14.3", "-13.9"),
    1.00: ("-7.3", "-6.76"),
}
# (Elements, spacing): directivity, sensitivity, and the scattering reduction with 1 dB of loss.
TWO_STAGE = {
    (7, 0.5): ("8.216", "0.2", "1.00"),
    (10, 0.5): ("9.612", "0.4", "1.00"),
    (10, 0.35): ("8.725", "3.9", "3.33"),
    (15, 0.35): ("10.778", "38.0", "37.4"),
    (7, 0.25): ("0.969", "27.4", "20.35"),
    (10, 0.25): ("7.082", "52.9", "51.5"),
    (10, 0.2): ("8.079", "48.6", "51.2"),
}


def like(printed, value):
    """`value` with as many decimals as the printed figure."""
    return f"{value:.{len(printed.partition('.')[2])}f}"
