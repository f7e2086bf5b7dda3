"""The first rows of the squares of Guo, Luo, Lutsenko and Zheng (2019), under the paper's names for them."""

PAPER_SETS = {
    "LC3": "1 2 4 mod 7",
    "LC4": "0 1 3 9 mod 13",
    "LC5": "7 12 14 3 6 mod 21",
    "LC6": "27 1 5 11 24 25 mod 31",
    "LC9s": "7 9 11 16 17 1 4 5 6 mod 19",
    "LC9m": "12 16 26 33 34 1 7 9 10 mod 37",
    "LC9b": "35 57 0 1 12 20 26 30 33 mod 73",
}
