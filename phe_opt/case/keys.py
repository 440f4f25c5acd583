"""Dotted keys such as "hot.inlet": reading and changing a case as written, and looking up what a key takes."""

import re
from collections.abc import Iterator, Mapping, Sequence
from functools import cache
from itertools import count
from typing import Any, get_args

from pydantic.fields import FieldInfo

from phe_opt.case.schema.fields import Bounds, FlowReader, Quantity, Reader, Section, WordOr
from phe_opt.case.schema.sections import SIDES, Case, source_of
from phe_opt.errors import CaseError, Problem, misspelt
from phe_opt.quantities import units
from phe_opt.quantities.numerals import NUMERAL, last_place, read_value
from phe_opt.quantities.units import Dimension

# The loader replaces each of these keys with the content of the file that it names.
FILE_KEYS = ("duties", "plate.catalogue")
# Each of these keys sets both sides at once, and maps to the two keys that replace it on one side.
SIDED_KEYS = {f"plate.{name}": (f"plate.hot_{name}", f"plate.cold_{name}") for name in ("height", "type")}


def lookup(raw: Any, key: str) -> Any:
    """Return the value at a dotted key in a case as written, or None. A number in a key counts list entries from 1."""
    for part in key.split("."):
        raw = dict(zip(map(str, count(1)), raw, strict=False)) if isinstance(raw, list) else raw
        raw = raw.get(part) if isinstance(raw, Mapping) else None
    return raw


def with_settings(raw: Mapping[str, Any], settings: Mapping[str, Any]) -> dict[str, Any]:
    """Return a copy of a case as written, with each dotted key of `settings` set.

    A value of None removes its key. A number in a key counts the entries of a list from 1.
    """
    result = dict(raw)
    for key, sides in SIDED_KEYS.items():
        # A key for both sides has no effect if each side has its own value, as in a saved design. So those are removed.
        if settings.get(key) is not None and all(lookup(raw, side) is not None for side in sides):
            settings = dict.fromkeys(sides) | dict(settings)
    for key, value in settings.items():
        try:
            result = with_value(result, key.split("."), value)
        except IndexError as error:
            raise CaseError.at(key, str(error)) from None
    return result


def with_value(node: Any, path: Sequence[str], value: Any) -> Any:
    """Return a copy of nested tables and lists with the value at `path` set, or removed if `value` is None.

    Raise IndexError if the path names an entry that a list does not have.
    """
    if not path:
        return value
    head, rest = path[0], path[1:]
    if isinstance(node, list) and head.isdecimal() and 1 <= int(head) <= len(node):
        place = int(head) - 1
        return [*node[:place], with_value(node[place], rest, value), *node[place + 1 :]]
    if isinstance(node, list) and head.isdecimal():
        raise IndexError(f"names entry {head} of a list that has {len(node)}. They count from 1.")
    if value is None and not (isinstance(node, Mapping) and head in node):
        return node
    table = dict(node) if isinstance(node, Mapping) else {}
    table[head] = with_value(table.get(head), rest, value)
    return {name: entry for name, entry in table.items() if entry is not None}


def read_settings(assignments: Sequence[str]) -> dict[str, Any]:
    """Return the `KEY=VALUE` texts of the option `--set` as a mapping. An empty value removes the key."""
    settings = {}
    for assignment in assignments:
        key, equals, value = assignment.partition("=")
        if not equals or not key.strip() or key.count(".") > 8:
            raise CaseError.at("--set", f'{assignment!r} is not KEY=VALUE. Write, for example, "hot.inlet=75 degC".')
        if re.fullmatch(r"[1-9]\d*,\d\d+", value.strip()):
            raise CaseError.at(
                key, f"{value} may be a pair or a decimal. Write [{value}] or {value.replace(',', '.')}."
            )
        settings[key.strip()] = read_value(value)
    return settings


def section_in(annotation: Any) -> type[Section] | None:
    """Return the class of the table that a field's annotation holds, even inside a union, a list or a mapping."""
    if isinstance(annotation, type) and issubclass(annotation, Section):
        return annotation
    return next(filter(None, map(section_in, get_args(annotation))), None)


@cache
def fields_of(section: type[Section]) -> dict[str, FieldInfo]:
    """Return the fields of a table by the names that they have in a case file."""
    return {field.alias or name: field for name, field in section.model_fields.items()}


def section_at(path: Sequence[str]) -> type[Section] | None:
    """Return the class of the table at this path of a dotted key, or None if there is no such table."""
    section: type[Section] | None = Case
    parts = iter(path)
    for part in parts:
        if section is None or part not in fields_of(section):
            return None
        section = section_in(fields_of(section)[part].annotation)
        if part in ("catalogue", "sizes", "duty", "zone", "from"):
            next(parts, None)  # The next part is the name or the number of an entry, and no field.
    return section


def field_at(key: str) -> FieldInfo | None:
    """Return the schema's field for a dotted key, or None if the key is not known."""
    *path, name = key.split(".")
    section = section_at(path)
    return fields_of(section).get(name) if section else None


def reader_of(field: FieldInfo | None) -> Reader | None:
    """Return the `Reader` that parses a field's value, or None if the field has none."""
    return next((item for item in field.metadata if isinstance(item, Reader)), None) if field else None


@cache
def all_keys(section: type[Section] = Case, prefix: str = "") -> tuple[str, ...]:
    """Return every dotted key that a case with a single duty may have."""
    keys: list[str] = []
    for name, field in fields_of(section).items():
        inner = section_in(field.annotation)
        if name not in ("catalogue", "sizes", "duty", "columns", "from"):
            keys += [prefix + name] if inner is None or name in ("fluid", "deposit", "material") else []
            keys += all_keys(inner, f"{prefix}{name}.") if inner else []
    return tuple(keys)


def idle_settings(raw: Mapping[str, Any], settings: Mapping[str, Any]) -> Iterator[Problem]:
    """Yield a problem for each setting that would change nothing, although the user believes that it does.

    Such a setting removes a key that is not known, or sets a key at the top that every duty overrides.
    """
    duties = raw["duty"] if isinstance(raw.get("duty"), list) else []
    for key, value in settings.items():
        if (
            value is None
            and field_at(key) is None
            and key not in FILE_KEYS
            and not key.startswith(("catalogue.", "sizes.", "duty."))
        ):
            yield Problem(key, unknown_key_advice(key.split(".")))
        elif key != "name" and value is not None and duties and all(lookup(entry, key) is not None for entry in duties):
            yield Problem(key, f"every duty has its own, so this would change nothing. Set one duty's: duty.1.{key}.")


def unknown_key_advice(path: Sequence[str], value: Any = None) -> str:
    """Return the message for a key that is not known, with the key that was probably meant.

    A key is suggested only if it would accept `value`.
    """
    *parents, name = path
    table = parents[-1] if parents else ""
    # A key is never sent to [quote] or [retrofit], because those tables do not describe the user's own unit.
    candidates = [key for key in all_keys() if key.count(".") < 2 and not key.startswith(("quote.", "retrofit."))]
    elsewhere = [key for key in candidates if key.endswith(f".{table}_{name}") and name != "type"]
    # A misplaced area is that of the whole pack, so `plate.area` is not suggested for it. Nor is a key that was
    # written under a stream meant for another table, such as the plate's, unless it is the heat load.
    if not elsewhere and name != "area" and (table not in SIDES or name == "heat_load"):
        elsewhere = [key for key in candidates if key.rpartition(".")[2] == name]
    if elsewhere := [key for key in elsewhere if _accepts(key, value)]:
        return f"is in the wrong table. Did you mean {' or '.join(elsewhere)}?"
    section = section_at(parents)
    file_keys = [key.rpartition(".")[2] for key in FILE_KEYS if key.rpartition(".")[0] == ".".join(parents)]
    names = [*(fields_of(section) if section else ()), *file_keys]
    meant = misspelt(name, [known for known in names if _accepts(".".join([*parents, known]), value)])
    if meant:
        return f'is not a known key. Did you mean "{meant}"?'
    return f"is not a known key. Use one of: {', '.join(names)}."


def _accepts(key: str, value: Any) -> bool:
    """Return whether a dotted key would accept this value. Without a value or a field to judge by, it does."""
    field = field_at(key)
    if value is None or field is None:
        return True
    if (reader := reader_of(field)) is None:
        return isinstance(value, Mapping | list) or key.endswith((".fluid", ".deposit", ".material"))
    try:
        reader.read(value)
    except ValueError:
        return False
    return True


def quantity_at(key: str, written: Any = None) -> Quantity | None:
    """Return the `Quantity` that a key holds, alone or as a pair, or None if the key holds no quantity.

    For a flow, the value as `written` tells a flow by mass from a flow by volume.
    """
    return quantity_of(reader_of(field_at(key)), written)


@cache
def dimension_of(key: str) -> Dimension:
    """Return the dimension of a key's value. A key that holds no quantity counts as a plain number."""
    quantity = quantity_at(key)
    return quantity.dimension if quantity else units.NUMBER


def quantity_of(reader: Reader | None, written: Any = None) -> Quantity | None:
    """Return the `Quantity` inside a reader, or None. For a flow, the value as `written` tells mass from volume."""
    reader = reader.otherwise if isinstance(reader, WordOr) else reader
    reader = reader.each if isinstance(reader, Bounds) else reader
    if isinstance(reader, FlowReader):
        return reader.quantity_for(written)
    return reader if isinstance(reader, Quantity) else None


def as_written(case: Case, key: str) -> Any:
    """Return a key's value as the user wrote it, or the upper end if it is a pair.

    If a duty does not state the key itself, the value comes from the top of the case.
    """
    source = source_of(case)
    written = lookup(source, key) or lookup(source, re.sub(r"^duty\.\d+\.", "", key))
    return written[-1] if isinstance(written, list | tuple) else written


def restate(case: Case, key: str, value: float, digits: int = 12) -> str | float:
    """Return an SI value in the form that `key` takes, in the unit that the case uses for that key."""
    written = as_written(case, key)
    quantity = quantity_at(key, written)
    assert quantity is not None, key
    return units.write_quantity(value, quantity.dimension, unit_of(written), digits)


def unit_of(written: Any) -> str | None:
    """Return the unit of a value as written, or None if the value is no quantity with a unit."""
    is_quantity = isinstance(written, str) and NUMERAL.match(written.strip())
    return (units.split_quantity(written)[1] or None) if is_quantity else None


def rounding_of(case: Case, key: str) -> float:
    """Return half a unit in the last digit of a quantity as written, in SI, or zero if the case leaves it out."""
    written = lookup(source_of(case), key)
    quantity = quantity_at(key, written)
    if not (isinstance(written, str) and quantity):
        return 0.0
    numeral, unit = units.split_quantity(written)
    scale = units.scale_of(unit, quantity.dimension)
    return scale[0] * last_place(numeral) / 2 if scale else 0.0


def limits_a_drop(key: str) -> bool:
    return dimension_of(key) == units.PRESSURE_DROP


def is_stated(case: Case, key: str) -> bool:
    """Return whether the user wrote this dotted key, as opposed to leaving it at its default."""
    return lookup(source_of(case), key) is not None
