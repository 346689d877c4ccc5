"""Random numbers inside kernels, the same whether they are compiled or not."""

import random

import numpy as np

from allstable.support.arrays import Array
from allstable.support.kernels import helper

_MODULUS = 2**31 - 1


def make_coins(seed: int | str) -> Array:
    return np.array([1 + random.Random(str(seed)).getrandbits(30)], np.int64)


@helper
def random_below(coins: Array, below: int) -> int:
    """Park and Miller's generator, whose arithmetic fits a signed word."""
    coins[0] = coins[0] * 48271 % _MODULUS
    number: int = coins[0] * below >> 31
    return number
