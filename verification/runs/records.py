"""Turning the model's dataclasses into JSON values and back, guided by their annotations."""

import dataclasses
import functools
import math
import types
import typing
from collections.abc import Callable
from typing import Any

_Decoder = Callable[[Any], Any]
_KINDS: dict[Any, str] = {
    str: "text",
    int: "a whole number",
    bool: "true or false",
    list: "a list",
    dict: "an object",
}


class RecordError(Exception):
    """A JSON value does not fit the model. `path` leads to it, by keys and indices."""

    def __init__(self, cause: str, *path: str | int) -> None:
        super().__init__(cause)
        self.path = list(path)


def to_record(value: Any) -> dict[str, Any]:
    """The stored fields of a dataclass that differ from their defaults; JSON's `default` hook."""
    return {
        name: item
        for name, default in _stored_fields(type(value)).items()  # type: ignore[arg-type]
        if (item := getattr(value, name)) != default
    }


@functools.cache
def decoder_for(annotation: Any) -> _Decoder:
    """A function that checks a JSON value and builds the annotated type from it."""
    origin, arguments = typing.get_origin(annotation), typing.get_args(annotation)
    if dataclasses.is_dataclass(annotation):
        return _dataclass_decoder(annotation)
    if origin is types.UnionType:
        present = decoder_for(arguments[0])
        return lambda value: None if value is None else present(value)
    if origin is typing.Literal:
        return functools.partial(_one_of, arguments)
    if origin is tuple:
        entry = decoder_for(arguments[0])
        return lambda value: tuple(_each(entry, enumerate(_exactly(list, value))).values())
    if origin is dict:
        entry = decoder_for(arguments[1])
        return lambda value: _each(entry, _exactly(dict, value).items())
    return _number if annotation is float else functools.partial(_exactly, annotation)


@functools.cache
def _stored_fields(kind: Any) -> dict[str, Any]:
    return {
        each.name: each.default
        if each.default_factory is dataclasses.MISSING
        else each.default_factory()
        for each in dataclasses.fields(kind)
        if each.metadata.get("stored", True)
    }


def _dataclass_decoder(kind: Any) -> _Decoder:
    hints, stored = typing.get_type_hints(kind), _stored_fields(kind)
    decoders = {name: decoder_for(hints[name]) for name in stored}
    required = {name for name, default in stored.items() if default is dataclasses.MISSING}

    def decode(value: Any) -> Any:
        fields = {}
        for name, item in _exactly(dict, value).items():
            # Unknown keys are passed over, so that the format can gain some without a new number.
            if name in decoders:
                try:
                    fields[name] = decoders[name](item)
                except RecordError as error:
                    error.path.insert(0, name)
                    raise
        if not required <= fields.keys():
            raise RecordError(f"{min(required - fields.keys())!r} is missing")
        return kind(**fields)

    return decode


def _each(decode: _Decoder, pairs: Any) -> dict[Any, Any]:
    decoded = {}
    for key, item in pairs:
        try:
            decoded[key] = decode(item)
        except RecordError as error:
            error.path.insert(0, key)
            raise
    return decoded


def _exactly(kind: Any, value: Any) -> Any:
    if type(value) is not kind:
        raise RecordError(f"expected {_KINDS[kind]}, not {value!r:.40}")
    return value


def _one_of(options: tuple[str, ...], value: Any) -> Any:
    if value not in options:
        raise RecordError(f"expected one of {', '.join(options)}, not {value!r:.40}")
    return value


def _number(value: Any) -> float:
    if type(value) is int and abs(value) < 2**1000:
        return float(value)
    if type(value) is not float or not math.isfinite(value):
        raise RecordError(f"expected a finite number, not {value!r:.40}")
    return value
