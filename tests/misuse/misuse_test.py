"""Compiles each case of misuse.cpp: misuse_test.py COMPILER FLAG..."""
import pathlib
import re
import subprocess
import sys

source = pathlib.Path(__file__).with_name("misuse.cpp")
cases = re.findall(r"CASE == (\d+) +// (.*)", source.read_text())
assert cases
for number, words in [("0", None), *cases]:
    command = [*sys.argv[1:], "-std=c++20", "-fsyntax-only", f"-DCASE={number}", str(source)]
    errors = re.findall(r"error: .*", subprocess.run(command, capture_output=True, text=True).stderr)
    if words is None:
        assert not errors, errors
    else:
        assert len(errors) == 1 and "freebound: " in errors[0] and words in errors[0], (number, errors)
