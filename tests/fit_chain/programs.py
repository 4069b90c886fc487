"""Runs the programs that a test's command line names: FIT_CHAIN PRICE_BOOK [EMULATOR...]"""
import csv
import io
import subprocess
import sys

FIT_CHAIN, PRICE_BOOK, *EMULATOR = sys.argv[1:]


def run(data, *flags, program=FIT_CHAIN, path="-"):
    done = subprocess.run([*EMULATOR, program, path, *flags], capture_output=True,
                          input=data.encode() if isinstance(data, str) else data)
    return done.returncode, list(csv.DictReader(io.StringIO(done.stdout.decode(), newline=""))), done.stderr.decode()
