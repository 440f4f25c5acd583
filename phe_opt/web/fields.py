"""The fields of the form, read from the case's schema."""

from collections.abc import Iterable, Iterator
from dataclasses import dataclass
from functools import cache
from typing import Any, get_args

from pydantic.fields import FieldInfo

from phe_opt.case.keys import all_keys, field_at, reader_of
from phe_opt.case.schema.catalogue import packaged_catalogue
from phe_opt.case.schema.fields import (
    DEFAULT_VARIES,
    Bounds,
    Choice,
    Common,
    ForSteam,
    PassCounts,
    Reader,
    Several,
    Text,
    WordOr,
)
from phe_opt.case.schema.material import MaterialName, packaged_materials
from phe_opt.case.schema.sections import SIDES
from phe_opt.report.words import label_for, own_key

# No mode of the page reads these.
_LEFT_TO_THE_TEXT = ("format", "retrofit")


@dataclass(frozen=True)
class FormField:
    key: str
    schema: FieldInfo
    reader: Reader
    holds_steam: bool = False

    @property
    def group(self) -> str:
        """The top table that it stands in, or "" at the top of the case."""
        return self.key.partition(".")[0] if "." in self.key else ""

    @property
    def value_reader(self) -> Reader:
        """The reader of its values, whatever keyword it may also take."""
        return self.reader.otherwise if isinstance(self.reader, WordOr) else self.reader

    @property
    def takes_bounds(self) -> bool:
        return isinstance(self.value_reader, Bounds)

    @property
    def takes_list(self) -> bool:
        return isinstance(self.value_reader, Several | PassCounts)

    @property
    def choices(self) -> list[str]:
        """Return every value that the field takes if those are a closed list, or else an empty list."""
        if isinstance(self.reader, MaterialName):
            return list(packaged_materials())
        return list(self.reader.options) if isinstance(self.reader, Choice) else []

    @property
    def suggestions(self) -> list[str]:
        names_plates = self.group == "plate" and isinstance(self.reader, Several) and isinstance(self.reader.each, Text)
        return self.schema.examples or (list(packaged_catalogue()) if names_plates else [])

    @property
    def common_in(self) -> list[str]:
        return [verb for mark in self.schema.metadata if isinstance(mark, Common) for verb in mark.verbs]

    @property
    def help_for_its_fluid(self) -> str:
        """Empty where the usual help holds."""
        of_steam = (mark.description for mark in self.schema.metadata if isinstance(mark, ForSteam))
        return next(of_steam, "") if self.holds_steam else ""

    @property
    def default(self) -> Any:
        """In SI, or None where no single value stands in for the key."""
        has_none = self.schema.is_required() or self.schema.default in ((), "")
        return None if has_none or DEFAULT_VARIES in self.schema.metadata else self.schema.default


@cache
def form_fields() -> dict[str, FormField]:
    """Every key that takes a plain value. A table in place of a name, such as a fluid's, is left to the text."""
    fields: dict[str, FormField] = {}
    for key in all_keys():
        schema = field_at(key)
        if schema and key.partition(".")[0] not in _LEFT_TO_THE_TEXT and key.rpartition(".")[0] not in fields:
            fields[key] = FormField(key, schema, reader_of(schema) or next(_readers_in([schema.annotation])))
    return fields


@cache
def duty_fields() -> dict[str, FormField]:
    """The keys that a duty can have, in the order of the table's rows."""
    readers = {"name": Text(), "weight": reader_of(field_at("duty.1.weight"))}
    readers |= {f"{side}.from": Several(Text()) for side in SIDES}
    own = {}
    for key, reader in readers.items():
        schema = field_at(f"duty.1.{key}")
        assert schema and reader
        own[key] = FormField(key, schema, reader)
    shared = {key: field for key, field in form_fields().items() if field_at(f"duty.1.{key}")}
    tables = ["", *SIDES, "plate", "pack"]
    return dict(sorted((own | shared).items(), key=lambda item: tables.index(item[1].group)))


def field_of(key: str) -> FormField | None:
    """`key` may be that of a duty."""
    return form_fields().get(key) if own_key(key) == key else duty_fields().get(own_key(key))


def _readers_in(annotations: Iterable[Any]) -> Iterator[Reader]:
    for each in annotations:
        yield from [each] if isinstance(each, Reader) else _readers_in(get_args(each))


def field_label(key: str) -> str:
    """A key without a field must be found in the text, so it stays as it is."""
    if field_of(key) is None:
        return key
    label = label_for(key)
    return label[0].upper() + label[1:]


def form_description() -> dict[str, Any]:
    """What the browser builds the form from."""
    fields = form_fields().values()
    return {
        "groups": {field.group: label_for(field.group) if field.group else "" for field in fields},
        "fields": list(map(_described, fields)),
        "duty_fields": list(map(_described, duty_fields().values())),
    }


def _described(field: FormField) -> dict[str, Any]:
    return {
        "key": field.key,
        "group": field.group,
        "label": label_for(field.key),
        "help": _help(field),
        "choices": field.choices,
        "suggestions": field.suggestions,
        "common_in": field.common_in,
    }


def _help(field: FormField) -> str:
    sentences = [field.schema.description]
    if field.takes_bounds:
        sentences.append("Type one value, or bounds as `least to most`.")
    if field.takes_list:
        sentences.append("Put a comma and a space between values.")
    return " ".join(filter(None, sentences))
