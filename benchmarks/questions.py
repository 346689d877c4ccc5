"""Files with slips in them, against the same files without."""

import csv
import io
import random

import xlsxwriter

import allstable
from benchmarks.timing import ratio, seconds

PUPILS, SLIPS = 100_000, 300


def names(count, chance):
    """Without digits, which would tell a slip from another name at a glance."""
    syllables = [first + second for first in "bdfghklmnprstvz" for second in "aeiou"]
    found = {}
    while len(found) < count:
        words = ("".join(chance.choices(syllables, k=size)) for size in (3, 4))
        found[" ".join(words).title()] = None
    return list(found)


def tables(count, slips):
    """The rows of the pupils' lists, of the schools' and of a master list."""
    chance = random.Random(0)
    pupils, schools = names(count, chance), [f"{name} School" for name in names(200, chance)]
    spelt = {name: name[:-2] + "x" + name[-1] for name in random.Random(1).sample(pupils, slips)}
    left = [[name, *chance.sample(schools, 5)] for name in pupils]
    right = {school: [school] for school in schools}
    for name, *choices in chance.sample(left, count):
        for school in choices:
            right[school].append(spelt.get(name, name))
    order = [
        [spelt.get(name, name), at + 1] for at, name in enumerate(chance.sample(pupils, count))
    ]
    return left, list(right.values()), order


def as_csv(header, rows):
    text = io.StringIO()
    csv.writer(text).writerows([header, *rows])
    return text.getvalue().encode()


def in_columns(noun, rows):
    return as_csv([noun, *(f"Choice {at}" for at in range(1, max(map(len, rows))))], rows)


def rankings(count, slips):
    left, right, _ = tables(count, slips)
    return {"path": in_columns("Pupil", left), "right_path": in_columns("School", right)}


def master_list(count, slips):
    left, _, order = tables(count, slips)
    return {"path": in_columns("Pupil", left), "right_order": as_csv(["Pupil", "Rank"], order)}


def lists_in_cells(count, slips):
    """A cell holds 32,767 characters, so each school ranks just its first 1,500 applicants."""
    file = io.BytesIO()
    with xlsxwriter.Workbook(file) as book:
        for noun, rows in zip(("Pupil", "School"), tables(count, slips), strict=False):
            sheet = book.add_worksheet(f"{noun}s")
            sheet.write_row(0, 0, [noun, "Choices"])
            for at, (name, *choices) in enumerate(rows, 1):
                sheet.write_row(at, 0, [name, ", ".join(choices[:1500])])
    return {"path": file.getvalue()}


def read(files):
    return allstable.read(**files, capacities=600, seed=1)


def question(files):
    try:
        read(files)
    except allstable.InputError as error:
        return error
    raise AssertionError("There was no question.")


def main():
    for where, make in (
        ("the schools' rankings", rankings),
        ("a master list", master_list),
        ("a workbook with lists in its cells", lists_in_cells),
    ):
        clean, faulty = make(PUPILS, 0), make(PUPILS, SLIPS)
        ratio(
            f"A question about {SLIPS} of {PUPILS:,} names, misspelt in {where}",
            seconds(question, faulty.copy, runs=3),
            seconds(read, clean.copy, runs=3),
            "reading it without them",
            at_most=3,
        )
