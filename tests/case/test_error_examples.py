"""The example that an error shows is a value that its key accepts."""

import re

import pytest

from phe_opt.case.keys import fields_of, reader_of, section_in
from phe_opt.case.schema.sections import Case
from phe_opt.quantities.numerals import read_value


def readers(section, prefix=""):
    """Yield every key that has a reader, with the keys of duties, sizes and catalogue plates."""
    for name, field in fields_of(section).items():
        if reader := reader_of(field):
            yield prefix + name, reader
        elif inner := section_in(field.annotation):
            yield from readers(inner, f"{prefix}{name}.")


def examples_shown(reader):
    for wrong in (0, "0 mm", -1, "41Pcx", "many", 7.5, True, "1e999", ["x", "x"]):
        try:
            reader.read(wrong)
        except ValueError as error:
            yield from re.findall(r'(?:example,|example is|such as) ("[^"]*"|\[.*?\]|[\d.e+-]*\d)', str(error))


def test_every_key_accepts_the_examples_of_its_errors():
    shown = {(key, example): reader for key, reader in readers(Case) for example in examples_shown(reader)}
    for (key, example), reader in shown.items():
        try:
            reader.read(read_value(example))
        except ValueError as error:
            pytest.fail(f"{key} refuses its own example {example}: {error}")
    assert {"pack.plates", "plate.width", "plate.gamma", "sizes.max_plates"} <= {key for key, _ in shown}
