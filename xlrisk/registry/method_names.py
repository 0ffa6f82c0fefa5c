"""How a user names a method: one of METHODS, or a model with or without its distribution."""

import re
from typing import Annotated

from xlrisk.errors import XlriskError
from xlrisk.models.spec import ModelSpec, parse_model
from xlrisk.registry.inputs.scalars import read_text
from xlrisk.registry.kinds import Kind
from xlrisk.risk.methods import METHODS, Method

DISTRIBUTIONS = ("normal", "t", "skewt", "ged")

_WITH_DISTRIBUTION = re.compile(rf"(.*[^\s-])[\s-]+({'|'.join(DISTRIBUTIONS)})", re.IGNORECASE)


def split_model(text: str) -> tuple[ModelSpec, str | None]:
    """The model, and the distribution if one is written after it."""
    found = _WITH_DISTRIBUTION.fullmatch(text) if len(text) < 200 else None
    return (parse_model(found[1]), found[2].lower()) if found else (parse_model(text), None)


def read_method(value: object) -> str:
    """The name in its standard spelling."""
    text = read_text(value)
    if text.lower() in METHODS:
        return text.lower()
    try:
        spec, dist = split_model(text)
    except XlriskError as error:
        raise XlriskError(
            f'"{text}" is not one of {", ".join(METHODS)}, nor a model. {error} Its distribution may follow: '
            f"{', '.join(DISTRIBUTIONS)}, as in GJR(1,1) t."
        ) from None
    return f"{spec} {dist}" if dist else str(spec)


def method_named(name: str) -> Method:
    if name in METHODS:
        return METHODS[name]
    from xlrisk.registry.model_method import ModelMethod  # it loads scipy

    spec, dist = split_model(name)
    return ModelMethod(spec, dist or "normal")


MethodName = Annotated[
    str, Kind(f"{', '.join(METHODS)}, or a model such as GJR(1,1) or GJR(1,1) t.", read_method)
]
