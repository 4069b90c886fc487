"""Makes a class for each model in the library's own list, such as Heston, so that a new one needs no code here.

python/tools/model_stub.py prints the stub of this module, for type checkers.
"""
import json
import pathlib
import textwrap
from typing import Any

from ._models import Model
from ._native import core

TYPES = {"number": "Number", "curve": "NumberOrCurve", "dividends": "Sequence[Dividend]"}
FIELDS = dict(sorted(core.listed_models().items()))
DOCS = json.loads((pathlib.Path(core.__file__).parent / "model_docs.json").read_text(encoding="utf-8"))


def docstring_of(name: str) -> str:
    own = DOCS.get(name, {"text": "", "fields": {}})
    lines = [own["text"].replace("WithCurves adds curves and dividends.", "").rstrip(), ""]
    for field, kind, _ in FIELDS[name]:
        text = own["fields"].get(field.rstrip("_").lower()) or DOCS["Equity"]["fields"].get(field.rstrip("_"), "")
        text += " It may be a Curve." if kind == "curve" else ""
        lines.append(textwrap.fill(f"{field}: {text}", 110, subsequent_indent="    "))
    return "\n".join(lines)


def class_of(name: str) -> type[Model]:
    body: dict[str, Any] = {field: default for field, _, default in FIELDS[name]}
    body |= {"__module__": "freebound", "__doc__": docstring_of(name),
             "__annotations__": {field: TYPES[kind] for field, kind, _ in FIELDS[name]}}
    return type(name, (Model,), body)


__all__ = list(FIELDS)
globals().update({name: class_of(name) for name in FIELDS})
