"""A form's controls for any model of settings, from its JSON schema.

The form posts the settings as JSON. Each control only edits its own place in that text (static/settings.js), so that
what has no control of its own is kept, and the model alone judges what is valid.
"""

from collections.abc import Iterator, Mapping
from dataclasses import dataclass, field, replace
from typing import Any, Literal

from pydantic import BaseModel

Schema = Mapping[str, Any]
Kind = Literal[
    "choice", "ticks", "number", "numbers", "number-or-numbers", "marks", "text", "json", "group", "variants"
]

_NUMBERS = {"number", "integer"}


@dataclass(frozen=True)
class Control:
    path: tuple[str, ...]
    kind: Kind
    description: str | None = None
    default: Any = None
    required: bool = False
    choices: list[Any] = field(default_factory=list)
    """All that may be chosen or ticked; for other kinds, the words that may stand in place of a number."""
    parts: list["Control"] = field(default_factory=list)
    """A group's controls; or the variants, each of them a group."""
    fixed: dict[str, Any] = field(default_factory=dict)
    """The keys that mark a group as one variant among others."""


def controls_of(model: type[BaseModel]) -> list[Control]:
    schema = model.model_json_schema()
    return _group(schema, (), schema.get("$defs", {})).parts


def _group(schema: Schema, path: tuple[str, ...], defined: Schema) -> Control:
    properties, required = schema["properties"], schema.get("required", ())
    fixed = {key: inner["const"] for key, inner in properties.items() if "const" in inner}
    parts = [
        replace(_control(inner, (*path, key), defined), required=key in required)
        for key, inner in properties.items()
        if key not in fixed
    ]
    if required:  # these come first, but the letters of a formula stay together
        parts.sort(key=lambda part: not part.required and len(part.path[-1]) > 1)
    parts.sort(key=lambda part: part.kind == "group")  # or what follows a group would seem to be in it
    return Control(path, "group", schema.get("description"), parts=parts, fixed=fixed)


def _control(schema: Schema, path: tuple[str, ...], defined: Schema) -> Control:
    every = list(_alternatives(schema, defined))
    forms = [form for form in every if form.get("type") != "null"]
    described = Control(path, "json", schema.get("description"), schema.get("default"))
    # A model that allows unknown keys is someone else's format, such as GeoJSON, which nobody types in by its parts.
    if all(form.get("additionalProperties") is False for form in forms):
        groups = [_group(form, path, defined) for form in forms]
        if len(every) == 1:
            return replace(groups[0], description=described.description or groups[0].description)
        return replace(described, kind="variants", parts=groups)
    kind, choices = _kind(forms, defined)
    return replace(described, kind=kind, choices=choices)


def _kind(forms: list[Schema], defined: Schema) -> tuple[Kind, list[Any]]:
    words = [word for form in forms for word in _words(form)]
    others = [form for form in forms if not _words(form)]
    single = {form.get("type") for form in others if form.get("type") != "array"}
    items = [item for form in others if "items" in form for item in _alternatives(form["items"], defined)]
    if not others:
        return "choice", words
    if not single and not words and items and all(map(_words, items)):
        return "ticks", [word for item in items for word in _words(item)]
    if (single or items) and single | {item.get("type") for item in items} <= _NUMBERS:
        return "number-or-numbers" if single and items else "numbers" if items else "number", words
    if not single and {item.get("type") for item in items} == {"string", *_NUMBERS}:
        return "marks", words
    return "text" if "string" in single and not items else "json", words


def _alternatives(schema: Schema, defined: Schema) -> Iterator[Schema]:
    if "$ref" in schema:
        yield from _alternatives(defined[schema["$ref"].rpartition("/")[2]], defined)
    elif union := schema.get("anyOf") or schema.get("oneOf"):
        yield from (form for member in union for form in _alternatives(member, defined))
    elif keys := schema.get("propertyNames", {}).get("enum"):
        yield {"properties": dict.fromkeys(keys, schema["additionalProperties"]), "additionalProperties": False}
    else:
        yield schema


def _words(form: Schema) -> list[Any]:
    if form.get("type") == "boolean":
        return [True, False]
    return [form["const"]] if "const" in form else list(form.get("enum", ()))
