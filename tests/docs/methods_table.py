#!/usr/bin/env python3
"""Checks that docs/methods.md holds the table that the library derives: methods_table.py [--write] COMMAND...

COMMAND runs the program built from methods_table.cpp. With --write, the page is brought up to date instead.
"""

import pathlib
import re
import subprocess
import sys

PAGE = pathlib.Path(__file__).resolve().parents[2] / "docs" / "methods.md"
TABLE = re.compile(r"^\| Model \| Contract \| Methods \|\n(?:\|.*\n)+", re.MULTILINE)


def main(arguments: list[str]) -> None:
    writes = arguments[:1] == ["--write"]
    derived = subprocess.run(arguments[writes:], check=True, capture_output=True, text=True).stdout
    page = PAGE.read_text(encoding="utf-8")
    if writes:
        PAGE.write_text(TABLE.sub(lambda _: derived, page), encoding="utf-8")
    elif TABLE.findall(page) != [derived]:
        sys.exit("docs/methods.md is out of date: run tests/docs/methods_table.py --write build/tests/methods_table")


if __name__ == "__main__":
    main(sys.argv[1:])
