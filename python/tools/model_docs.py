"""Collects the comment on each model's struct, and on its fields, for the docstrings of the Python classes.

usage: model_docs.py OUT.json HEADER...
"""
import json
import pathlib
import re
import sys

STRUCT = re.compile(r"((?:^///[^\n]*\n)+)struct (\w+) \{\n(.*?)^\};", re.MULTILINE | re.DOTALL)
FIELD = re.compile(r"((?:^  ///[^\n]*\n)*)^  (\S+) (\w+)[^;\n]*;(?: *///< ([^\n]*))?", re.MULTILINE)


def without_marks(comment: str) -> list[str]:
    return [line.strip().removeprefix("///").removeprefix(" ") for line in comment.splitlines()]


def main(output: str, *headers: str) -> None:
    texts: dict[str, str] = {}
    members: dict[str, list[tuple[str, str, str]]] = {}
    for header in headers:
        source = pathlib.Path(header).read_text(encoding="utf-8")
        for comment, name, body in STRUCT.findall(source):
            texts[name] = "\n".join(without_marks(comment))
            members[name] = [(kind, field, " ".join(without_marks(above)) or beside)
                             for above, kind, field, beside in FIELD.findall(body)]

    def fields_of(name: str) -> dict[str, str]:
        """A field that is itself a model, such as the Heston in Bates, stands for that model's fields."""
        found: dict[str, str] = {}
        for kind, field, text in members[name]:
            found |= fields_of(kind) if kind in members else {field: text}
        return found

    docs = {name: {"text": text, "fields": fields_of(name)} for name, text in texts.items()}
    pathlib.Path(output).write_text(json.dumps(docs, indent=1), encoding="utf-8")


if __name__ == "__main__":
    main(*sys.argv[1:])
