"""Primes, and maximal-length sequences over them."""

import math

import numpy as np


def prime_factors(number: int) -> list[int]:
    """The prime factors of a number, in rising order and with repeats."""
    factors, divisor = [], 2
    while divisor * divisor <= number:
        while number % divisor == 0:
            factors.append(divisor)
            number //= divisor
        divisor += 1
    if number > 1:
        factors.append(number)
    return factors


def is_prime(number: int) -> bool:
    """Whether the number is a prime."""
    return len(prime_factors(number)) == 1


def units(modulus: int) -> list[int]:
    """The residues that share no factor with the modulus, and so have an inverse."""
    return [n for n in range(1, max(modulus, 2)) if math.gcd(n, modulus) == 1]


def _matrix_power(matrix: np.ndarray, exponent: int, prime: int) -> np.ndarray:
    """A power of a matrix modulo a prime, by repeated squaring."""
    result = np.eye(len(matrix), dtype=np.int64)
    for bit in bin(exponent)[2:]:
        result = result @ result % prime
        if bit == "1":
            result = result @ matrix % prime
    return result


def _has_order(matrix: np.ndarray, order: int, prime: int) -> bool:
    """Whether `order` is the lowest power of the matrix that is the identity, modulo a prime."""
    identity = np.eye(len(matrix), dtype=np.int64)
    if not np.array_equal(_matrix_power(matrix, order, prime), identity):
        return False
    divisors = {order // factor for factor in prime_factors(order)}
    return not any(np.array_equal(_matrix_power(matrix, divisor, prime), identity) for divisor in divisors)


def _primitive_companion(prime: int, degree: int) -> np.ndarray:
    """The companion matrix of a primitive polynomial over GF(prime). It is the same one on every call."""
    random = np.random.RandomState(0)  # Primitive polynomials are common; this generator's stream is frozen.
    companion = np.eye(degree, k=1, dtype=np.int64)
    while True:
        companion[-1] = random.randint(prime, size=degree, dtype=np.int64)
        if _has_order(companion, prime**degree - 1, prime):
            return companion


def maximal_sequence(prime: int, degree: int, length: int) -> np.ndarray:
    """The first `length` terms of a sequence L(αⁱ), with α primitive in GF(prime^degree) and L linear.

    It is the output of a shift register whose period is prime^degree − 1, the longest possible.
    """
    states = np.eye(degree, dtype=np.int64)[:, -1:]  # One column for each step of the register.
    jump = _primitive_companion(prime, degree)  # Advances a state by as many steps as there are columns.
    while states.shape[1] < length:
        states = np.hstack([states, jump @ states % prime])
        jump = jump @ jump % prime
    return states[0, :length]
