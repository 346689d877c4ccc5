"""Warm medians, and rows of the results table."""

import statistics
import tracemalloc
from time import perf_counter

import numpy as np


def seconds(work, prepare=None, runs=7):
    """The median after one warm-up. `prepare` makes the work's argument afresh, untimed."""
    times = []
    for _ in range(runs + 1):
        arguments = [prepare()] if prepare else []
        began = perf_counter()
        result = work(*arguments)
        times.append(perf_counter() - began)
        del result
    return statistics.median(times[1:])


def peak_bytes(work):
    """All that is allocated at once, touched or not. Kernels allocate nothing themselves."""
    tracemalloc.start()
    work()
    peak = tracemalloc.get_traced_memory()[1]
    tracemalloc.stop()
    return peak


def duration(time):
    if time < 0.0009995:
        return f"{time * 1e6:.3g} µs"
    return f"{time * 1000:.3g} ms" if time < 0.9995 else f"{time:.3g} s"


def row(work, value, unit, *, at_most=None, at_least=None, detail=""):
    limits = ("at least", at_least), ("at most", at_most)
    target = ", ".join(f"{words} {limit:g}" for words, limit in limits if limit)
    missed = (at_most and value > at_most) or (at_least and value < at_least)
    shown = f"{value:,.0f}" if value >= 100 else f"{value:.2g}" if value < 10 else f"{value:.3g}"
    print(
        f"| {work} | {shown} {unit}{f' ({detail})' * bool(detail)} |"
        f" {target}{': **missed**' * bool(missed)} |",
        flush=True,
    )


def ratio(work, time, base, of, **target):
    row(work, time / base, f"× {of}", detail=f"{duration(time)} / {duration(base)}", **target)


def uniform_tables(n):
    """The benchmark market, as int32."""
    chance, rows = np.random.default_rng(0), np.tile(np.arange(n, dtype=np.int32), (n, 1))
    return chance.permuted(rows, axis=1), chance.permuted(rows, axis=1)
