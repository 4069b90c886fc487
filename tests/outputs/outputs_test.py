"""No run of either program may lose a file: outputs_test.py FIT_CHAIN PRICE_BOOK"""
import os
import pathlib
import resource
import shutil
import signal
import subprocess
import sys
import tempfile
import time
import unittest

FIT_CHAIN, PRICE_BOOK = sys.argv[1:]
QUOTES = (pathlib.Path(__file__).parents[2] / "examples" / "sample_chain.csv").read_text()
BOOK = "payoff,strike,expiry\ncall,105,0.5\n"
OWN_BOOK = "payoff,spot,strike,expiry,vol\ncall,100,105,0.5,0.2\n"
SURFACE = "freebound_surface 1\nspot 100\nrate 0.04\nyield 0\nslice 1 0.25 -1 1 0.25 0.25\nend\n"
FIT = (FIT_CHAIN, "q.csv", "--rate", "4%")
PNG = b"\x89PNG"


class InAFolder(unittest.TestCase):
    def setUp(self):
        scratch = tempfile.TemporaryDirectory()
        self.addCleanup(scratch.cleanup)
        self.folder = pathlib.Path(scratch.name)
        for name, text in (("q.csv", QUOTES), ("b.csv", BOOK), ("own.csv", OWN_BOOK), ("s", SURFACE), ("x", "old")):
            (self.folder / name).write_text(text)

    def files(self):
        return {path.name: path.read_bytes() for path in self.folder.iterdir() if path.is_file()}

    def run_here(self, *command, **options):
        streams = dict(stdout=subprocess.PIPE, stderr=subprocess.PIPE, cwd=self.folder)
        return subprocess.run(command, **(streams | options), timeout=60)

    def assert_refused(self, words, *command, **options):
        before = self.files()
        done = self.run_here(*command, **options)
        self.assertEqual((done.returncode, self.files()), (2, before), command)
        self.assertIn(words, done.stderr.decode())
        return done


class Clashes(InAFolder):
    def spellings(self, name):
        (self.folder / "sub").mkdir(exist_ok=True)
        (self.folder / "sub" / f"link_{name}").symlink_to(f"../{name}")
        (self.folder / "sub" / f"up_{name}").symlink_to("..")
        return name, f"./{name}", f"sub/../{name}", str(self.folder / name), f"sub/link_{name}", f"sub/up_{name}/{name}"

    def test_an_output_may_not_name_an_input(self):
        os.link(self.folder / "q.csv", self.folder / "hard.png")
        for path in (*self.spellings("q.csv"), "hard.png"):
            for flag in ("-o", "--surface"):
                self.assert_refused("same file", *FIT, flag, path)
        self.assert_refused("same file", *FIT, "--plot", "hard.png")
        for path in self.spellings("s"):
            self.assert_refused("same file", PRICE_BOOK, "b.csv", "--surface", "s", "-o", path)

    def test_two_outputs_may_not_share_a_name_whether_or_not_it_exists(self):
        (self.folder / "old.png").write_text("old")
        for name in ("old.png", "new.png"):
            for path in self.spellings(name):
                for first, second in (("-o", "--surface"), ("-o", "--plot"), ("--surface", "--plot")):
                    self.assert_refused("same file", *FIT, first, name, second, path)

    def test_a_redirected_stream_is_a_file_too(self):
        with open(self.folder / "q.csv") as quotes:
            self.assert_refused("standard input", FIT_CHAIN, "-", "--rate", "4%", "--surface", "q.csv", stdin=quotes)
        with open(self.folder / "x", "a") as table:
            self.assert_refused("standard output", *FIT, "--surface", "x", stdout=table)
        with open(self.folder / "own.csv", "a") as book:
            self.assert_refused("standard output", PRICE_BOOK, "own.csv", stdout=book)

    def test_outputs_that_lose_nothing_may_be_shared(self):
        self.assertEqual(self.run_here(*FIT, "-o", "/dev/null", "--surface", "/dev/null").returncode, 0)
        self.assertRegex(self.run_here(*FIT, "--surface", "-").stdout, b"(?s)^payoff.*freebound_surface")

    def test_a_book_is_priced_in_place_only_if_all_of_it_is_kept(self):
        self.assertEqual(self.run_here(PRICE_BOOK, "own.csv", "-o", "./own.csv").returncode, 0)
        self.assertRegex(self.files()["own.csv"], b"vol,value.*\ncall,100,105,0.5,0.2,")
        for text, words in (("Desk 7\n" + OWN_BOOK, "above the header"), (OWN_BOOK + "call,1,1,1,1,1,1\n", "line 3"),
                            ("x" * 2000 + "\n" + OWN_BOOK, "above the header")):
            (self.folder / "own.csv").write_text(text)
            self.assert_refused(words, PRICE_BOOK, "own.csv", "-o", "own.csv")


class Streams(InAFolder):
    def test_with_standard_error_closed_no_message_lands_in_a_file(self):
        book = (OWN_BOOK + "call,100,105,0.5,-1\n").encode()
        for command, data in (((PRICE_BOOK, "-"), book), ((FIT_CHAIN, "-", "--rate", "4%"), QUOTES.encode())):
            wanted = self.run_here(*command, input=data).stdout
            self.run_here(*command, "-o", "x", input=data, preexec_fn=lambda: os.close(2))
            self.assertEqual(self.files()["x"], wanted)

    def test_a_closed_output_is_a_failure(self):
        self.assert_refused("cannot write", *FIT, "--surface", "x", preexec_fn=lambda: os.close(1))

    def waiting_fit(self, **options):
        """With a temporary file for each of two outputs, it waits for a reader of the third."""
        if not (self.folder / "pipe.png").exists():
            os.mkfifo(self.folder / "pipe.png")
        (self.folder / "gnuplot").write_text("#!/bin/sh\n")
        (self.folder / "gnuplot").chmod(0o755)
        before = self.files()
        process = subprocess.Popen([*FIT, "-o", "x", "--surface", "new", "--plot", "pipe.png"], cwd=self.folder,
                                   env=os.environ | {"PATH": str(self.folder)}, stderr=subprocess.DEVNULL, **options)
        self.addCleanup(process.wait)
        self.addCleanup(process.kill)
        while len(self.files()) < len(before) + 2 and process.poll() is None:
            time.sleep(0.01)
        return process, before

    def test_a_signal_leaves_no_temporary_file(self):
        for number in (signal.SIGHUP, signal.SIGTERM, signal.SIGINT, signal.SIGPIPE):
            process, before = self.waiting_fit(preexec_fn=lambda: signal.signal(number, signal.SIG_DFL))
            process.send_signal(number)
            self.assertEqual((process.wait(60), self.files()), (-number, before))

    def test_under_nohup_a_hangup_is_still_ignored(self):
        process, _ = self.waiting_fit(preexec_fn=lambda: signal.signal(signal.SIGHUP, signal.SIG_IGN))
        process.send_signal(signal.SIGHUP)
        process.send_signal(signal.SIGTERM)
        self.assertEqual(process.wait(60), -signal.SIGTERM)


@unittest.skipUnless(shutil.which("gnuplot"), "needs gnuplot")
class Picture(InAFolder):
    def test_a_full_disk_leaves_the_old_picture(self):
        self.run_here(*FIT, "--plot", "whole.svg")
        (self.folder / "old.svg").write_text("old")
        room = len(self.files()["whole.svg"]) - 1000

        def limit_files():
            signal.signal(signal.SIGXFSZ, signal.SIG_IGN)
            resource.setrlimit(resource.RLIMIT_FSIZE, (room, room))

        self.assert_refused("cannot write old.svg", *FIT, "--plot", "old.svg", preexec_fn=limit_files)

    def test_a_missing_folder_is_refused_before_anything_is_written(self):
        self.assertEqual(self.assert_refused("cannot write", *FIT, "--plot", "none/smiles.png").stdout, b"")

    def test_a_folders_name_is_never_run(self):
        odd = self.folder / "odd\nset print 'ran'; print 1\n"
        odd.mkdir()
        done = self.run_here(FIT_CHAIN, "../q.csv", "--rate", "4%", "--plot", "smiles.png", cwd=odd)
        self.assertEqual((done.returncode, os.listdir(odd)), (0, ["smiles.png"]))
        self.assertTrue((odd / "smiles.png").read_bytes().startswith(PNG))

    def test_a_users_own_settings_are_not_read(self):
        self.run_here(*FIT, "--plot", "plain.svg")
        (self.folder / ".gnuplot").write_text("set datafile separator ','\nset logscale y\n")
        self.run_here(*FIT, "--plot", "own.svg", env=os.environ | {"HOME": str(self.folder)})
        self.assertEqual(self.files()["own.svg"], self.files()["plain.svg"])


if __name__ == "__main__":
    unittest.main(argv=sys.argv[:1])
