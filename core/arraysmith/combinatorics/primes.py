"""Primes, and maximal-length sequences over them."""

import math

import numpy as np


def prime_factors(number: int) -> list[int]:
    """In rising order, with repeats."""
    factors, divisor = [], 2
    while divisor * divisor <= number:
        while number % divisor == 0:
            factors.append(divisor)
            number //= divisor
        divisor += 1
    return factors + [number] * (number > 1)


def is_prime(number: int) -> bool:
    return len(prime_factors(number)) == 1


def units(modulus: int) -> list[int]:
    return [n for n in range(1, max(modulus, 2)) if math.gcd(n, modulus) == 1]


def _matrix_power(matrix: np.ndarray, exponent: int, prime: int) -> np.ndarray:
    result = np.eye(len(matrix), dtype=np.int64)
    for bit in bin(exponent)[2:]:
        result = result @ result % prime
        if bit == "1":
            result = result @ matrix % prime
    return result


def maximal_sequence(prime: int, degree: int, length: int) -> np.ndarray:
    """The start of a sequence L(αⁱ), with α primitive in GF(prime^degree) and L linear."""
    order, identity = prime**degree - 1, np.eye(degree, dtype=np.int64)
    random = np.random.RandomState(0)  # Primitive polynomials are common; this generator's stream is frozen.
    companion = np.eye(degree, k=1, dtype=np.int64)
    while True:
        companion[-1] = random.randint(prime, size=degree, dtype=np.int64)
        if np.array_equal(_matrix_power(companion, order, prime), identity) and not any(
            np.array_equal(_matrix_power(companion, order // factor, prime), identity)
            for factor in set(prime_factors(order))
        ):
            break
    states, jump = identity[:, -1:], companion
    while states.shape[1] < length:
        states, jump = np.hstack([states, jump @ states % prime]), jump @ jump % prime
    return states[0, :length]
