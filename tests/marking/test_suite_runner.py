"""`simplc-test` as `tests/test.py`, pointed at good and bad implementations."""

import codecs
import os
import signal
import subprocess
import sys
import time
from pathlib import Path
from xml.etree import ElementTree

import pytest

RUNNER = Path(__file__).parents[1] / "test.py"

# An implementation of a language whose programs are Python, with the arguments in sys.argv.
PYTHON = [sys.executable, "-S"]
ADD = "import sys; print(sum(map(int, sys.argv[1:])))"
SPAWN = """
import subprocess, sys, time
child = subprocess.Popen([sys.executable, "-c", "import time; time.sleep(600)"])
open(__file__ + ".pid", "w").write(str(child.pid) + "\\n")
"""


@pytest.fixture
def suite(tmp_path):
    def write(files, name="mine"):
        folder = tmp_path / "a course" / "tests" / name
        for file, content in files.items():
            (folder / file).parent.mkdir(parents=True, exist_ok=True)
            (folder / file).write_bytes(content if isinstance(content, bytes) else content.encode())
        return folder

    return write


def run(*args, **options):
    command = [sys.executable, RUNNER, *args]
    return subprocess.run(command, capture_output=True, text=True, timeout=120, **options)


def summary(done):
    return done.stdout.splitlines()[-1], done.returncode


def ends_soon(pid_file):
    for _ in range(200):
        state = subprocess.run(
            ["ps", "-o", "stat=", "-p", pid_file.read_text().strip()], capture_output=True
        )
        if state.stdout.strip()[:1] in (b"", b"Z"):
            return True
        time.sleep(0.02)
    return False


def test_on_an_older_python_it_imports_no_stage_of_the_compiler(suite):
    """They need Python 3.11, and this script is to run on 3.8."""
    script = f"""
import atexit, runpy, sys
sys.hexversion = 0x030800F0
atexit.register(lambda: print(*sys.modules, file=sys.stderr))
runpy.run_path({str(RUNNER)!r}, run_name="__main__")
"""
    command = [sys.executable, "-c", script, suite({"a.sl": "print(1)", "a.out": "1\n"}), *PYTHON]
    done = subprocess.run(command, capture_output=True, text=True, timeout=120)
    assert summary(done) == ("Ran 1 tests - 0 failures", 0)
    packages = {name.split(".")[1] for name in done.stderr.split() if name.startswith("simplc.")}
    assert packages == {"base", "languages", "marking"}


def test_it_runs_as_a_command_with_a_suite_of_the_project(tmp_path):
    command = [RUNNER, "simpl", "simplc", "--interpret"]
    done = subprocess.run(command, capture_output=True, text=True, cwd=tmp_path)
    assert done.stdout.endswith(" tests - 0 failures\n")
    assert done.returncode == 0


def test_a_suite_that_version_0_2_saved():
    saved = Path(__file__).with_name("released") / "saved-0.2.0"
    done = run(saved, sys.executable, "-m", "simplc", "--interpret")
    assert summary(done) == ("Ran 3 tests - 0 failures", 0)


def test_pairs_are_cases_and_programs_may_be_in_examples(suite):
    folder = suite({"add.tests": "1 2\n3\n\n\n-4 1\n\n-3\n5\n6\n", "../../examples/add.sl": ADD})
    done = run(folder, *PYTHON)
    assert done.stdout == (
        "FAIL add.tests:8 (add.sl 5): wrong output\n"
        "  expected: 6\n"
        "  got:      5\n"
        "Ran 3 tests - 1 failures\n"
    )
    assert done.returncode == 1


@pytest.mark.parametrize(
    ("program", "shown"),
    [
        ("import os; print(1, flush=True); os.abort()", "crashed with signal 6"),
        ("print(1); raise SystemExit('no luck')", "stderr:   no luck"),
        ("while True: pass", "timed out after 2 s"),
        ("while True: print('y' * 99999)", "stopped after writing more than 16 MB"),
        ("import sys\nwhile True: sys.stderr.write('e' * 99999)", "stopped after writing"),
        (r"import os; os.write(1, b'\xff\x1b[2J\0\n')", r"\xff<U+001B>[2J<U+0000>"),
        ("input()", "EOFError"),
        ("print(1, end='')", "(no line break at the end)"),
        ("print('1 ')", "(ends with a space)"),
        ("", "got:      (nothing)"),
    ],
)
def test_misbehaviour_is_one_failure(suite, program, shown):
    folder = suite({"a.sl": program, "a.out": "1\n", "b.loop": "print(2)", "b.out": "2\n"})
    done = run("--timeout", "2", folder, *PYTHON)
    assert summary(done) == ("Ran 2 tests - 1 failures", 1)
    assert shown in done.stdout
    assert "expected: 1\n" in done.stdout
    assert len(done.stdout) < 2000


def test_the_first_difference_is_shown_in_long_output(suite):
    lines = [f"{'.' * 500}{number}" for number in range(100)]
    program = f"print({chr(10).join(lines).replace('.70', '.oops')!r})"
    done = run(suite({"a.sl": program, "a.out": "\n".join(lines)}), *PYTHON)
    assert ".oops\n" in done.stdout
    assert ".70\n" in done.stdout


@pytest.mark.parametrize(("ending", "failures"), [("time.sleep(600)", 1), ("print(1)", 0)])
def test_no_process_is_left_behind(suite, ending, failures):
    folder = suite({"a.sl": SPAWN + ending, "a.out": "1\n"})
    done = run("--timeout", "2", folder, *PYTHON)
    assert summary(done) == (f"Ran 1 tests - {failures} failures", failures)
    assert ends_soon(folder / "a.sl.pid")


def test_ending_the_runner_ends_the_implementation(suite):
    folder = suite({"a.sl": SPAWN + "time.sleep(600)", "a.out": "1\n"})
    pid_file = folder / "a.sl.pid"
    with subprocess.Popen([sys.executable, RUNNER, folder, *PYTHON]) as runner:
        while runner.poll() is None and not (pid_file.exists() and pid_file.read_text()):
            time.sleep(0.02)
        runner.terminate()
    assert runner.returncode == 128 + signal.SIGTERM
    assert ends_soon(pid_file)


@pytest.mark.parametrize(
    "save",
    [
        lambda text: codecs.BOM_UTF8 + text.encode(),
        lambda text: text.replace("\n", "\r\n").encode("utf-16"),
        lambda text: text.encode("utf-16-be"),
        lambda text: text.replace("\n", "\r").encode("cp1252"),
        lambda text: text.replace(" ", "\xa0").encode(),
        lambda text: text.rstrip().encode(),
    ],
)
def test_files_as_people_save_them(suite, save):
    files = {"add.SL": ADD, "add.TESTS": save("1 \t2\n3\n"), "say.Out": save("un café\nau lait\n")}
    files["say.Simpl"] = "import os; os.write(1, 'un café\\nau lait\\n'.encode())"
    assert summary(run(suite(files), *PYTHON)) == ("Ran 2 tests - 0 failures", 0)


def test_a_broken_case_is_one_failure(suite):
    files = {"add.sl": ADD, "add.tests": "1 2\n3\n4\n", "lost.out": "", "junk.tests": b"\0\1\2"}
    done = run(suite(files), *PYTHON)
    assert summary(done) == ("Ran 4 tests - 3 failures", 1)
    for reason in ("add.tests:3: these arguments have no result", "no program", "binary"):
        assert reason in done.stdout


@pytest.mark.parametrize(
    ("script", "cause"), [(b"#!/bin/sh\r\necho 1\r\n", "CRLF"), (b"echo 1\n", "no `#!` line")]
)
def test_a_script_that_cannot_start_is_told_why(suite, script, cause):
    folder = suite({"a.sl": "1", "a.out": "1\n", "student": script})
    (folder / "student").chmod(0o755)
    done = run(folder, folder / "student")
    assert summary(done) == ("Ran 1 tests - 1 failures", 1)
    assert cause in done.stdout


def test_a_folder_named_with_a_slash_is_not_the_projects_suite(suite):
    folder = suite({"a.sl": "print(1)", "a.out": "1\n"}, "full")
    assert summary(run("full/", *PYTHON, cwd=folder.parent)) == ("Ran 1 tests - 0 failures", 0)


def test_wrong_usage(suite):
    empty, fine = suite({"a.sl": "1"}, "empty"), suite({"a.out": "1"})
    for args, message in [
        ([empty], "has no cases"),
        (["nonesuch"], "there is no suite 'nonesuch'"),
        ([fine, "./nonesuch"], "cannot run './nonesuch'"),
        ([fine, "--timeout", "0"], "more than 0"),
        ([fine, "--jobs", "0"], "above 0"),
        ([fine, "--seed", "1"], "--seed needs --generate"),
        (["--machine", "--generate", "1", "--features", "let", "cat"], "would not test a machine"),
        ([fine, "--compiler"], "needs the EXE"),
        ([fine, "--junit", fine], "it is a folder"),
        ([fine, "--junit", fine / "a.out"], "would overwrite it"),
        ([fine, "--junit", fine / "no" / "report.xml"], "there is no folder"),
        (["--generate", "1", "--save", fine], "is already there"),
        ([fine, "java -jar student.jar"], "separate words"),
        ([], "name a suite"),
    ]:
        done = run(*args)
        assert (done.returncode, done.stdout) == (2, "")
        assert message in done.stderr


def test_without_exe_each_program_is_built_once(suite, tmp_path):
    compiler = tmp_path / "counting-cc"
    compiler.write_text(f'#!/bin/sh\necho >> "{tmp_path}/count"\nexec cc "$@"\n')
    compiler.chmod(0o755)
    counts = []
    for cases in (1, 4):
        files = {"twice.sl": "let main n = n + n end", "twice.tests": "-2\n-4\n" * cases}
        files |= {"bad.simpl": "println(x)", "bad.out": ""}
        env = {"CC": str(compiler), "SIMPLC_CACHE_DIR": str(tmp_path / f"cache{cases}")}
        done = run(suite(files), env=os.environ | env)
        assert summary(done) == (f"Ran {cases + 1} tests - 1 failures", 1)
        assert "unknown variable `x`" in done.stdout
        counts.append(len((tmp_path / "count").read_text()))
    assert counts[1] == 2 * counts[0]


@pytest.mark.parametrize(
    ("name", "output"),
    [("scanner", "integer 1\noperator +\ninteger 2\n"), ("parser-1", "+\n  1\n  2\n")],
)
def test_without_exe_early_stages_print_tokens_and_trees(suite, name, output):
    assert summary(run(suite({"a.sl": "1 + 2", "a.out": output}, name)))[1] == 0


def test_several_suites_with_options_among_them(suite):
    one = suite({"a.sl": "print(1)", "a.out": "1\n"}, "one")
    two = suite({"a.sbc": "print(3)", "a.out": "2\n"}, "two")
    done = run(one, "--jobs", "1", two, "--", *PYTHON)
    assert done.stdout.startswith("FAIL two/a.out (a.sbc): wrong output\n")
    assert summary(done) == ("Ran 2 tests - 1 failures", 1)


def test_a_command_may_have_the_name_of_a_suite(suite, monkeypatch):
    folder = suite({"a.sl": "", "a.out": "1\n", "bin/loop": "#!/bin/sh\necho 1\n"})
    (folder / "bin" / "loop").chmod(0o755)
    monkeypatch.setenv("PATH", str(folder / "bin"), prepend=os.pathsep)
    assert summary(run(folder, "loop")) == ("Ran 1 tests - 0 failures", 0)


def test_cases_run_at_once_and_are_reported_in_order(suite):
    wait = "import os, time\nwhile not os.path.exists('b ran'): time.sleep(0.01)\n"
    folder = suite({"a.sl": wait, "b.sl": "open('b ran', 'w')", "a.out": "1", "b.out": "1"})
    done = run("--jobs", "2", folder, *PYTHON, cwd=folder)
    headings = [line for line in done.stdout.splitlines() if line.startswith("FAIL")]
    assert headings == ["FAIL a.out (a.sl): wrong output", "FAIL b.out (b.sl): wrong output"]


def test_runs_that_share_a_file_are_not_marked_down(suite):
    first = "import os, time\nopen('work', 'w').write('1')\nopen('a wrote', 'w')\n"
    first += "while not os.path.exists('b wrote'): time.sleep(0.01)\nprint(open('work').read())"
    second = "import os, time\nwhile not os.path.exists('a wrote'): time.sleep(0.01)\n"
    second += "open('work', 'w').write('2')\nopen('b wrote', 'w')\nprint(2)"
    folder = suite({"a.sl": first, "a.out": "1", "b.sl": second, "b.out": "2"})
    done = run("--jobs", "2", folder, *PYTHON, cwd=folder)
    assert summary(done) == ("Ran 2 tests - 0 failures", 0)
    assert "--jobs 1" in done.stderr


def test_in_the_report_output_stays_text(suite, tmp_path):
    output = b'</failure><testcase name="x"/>]]>&amp;\0\x1b\xff\xef\xbf\xbe'
    program = f"import os; os.write(1, {output!r}); os.write(2, {output!r})"
    files = {'<a&">.sl': program, '<a&">.out': "1", "b.sl": "print(2)", "b.out": "2"}
    run("--junit", tmp_path / "report.xml", suite(files), *PYTHON)
    [report] = ElementTree.parse(tmp_path / "report.xml").getroot()
    assert [report.get(name) for name in ("name", "tests", "failures")] == ["mine", "2", "1"]
    assert [(case.get("name"), len(case)) for case in report] == [('<a&">.out', 1), ("b.out", 0)]
    shown = '</failure><testcase name="x"/>]]>&amp;<U+0000><U+001B>\\xff<U+FFFE>'
    assert report[0][0].text.count(shown) == 2


def test_a_machine_is_not_given_comments(suite):
    folder = suite({"a.sbc": "# Nothing.\n\n0 Return $0  # zero\n", "a.out": "0 Return $0\n"})
    assert summary(run("--machine", folder, "cat")) == ("Ran 1 tests - 0 failures", 0)


def test_a_compiler_is_judged_by_what_its_code_does(suite):
    """Each program here is the code that the compiler prints for it."""
    programs = {
        "right": "0 Add $0, $-2, $-1\n1 Return $0",
        "wrong": "0 Return $-1",
        "garbled": "0 Return $-1\n1 Subtract $0, $0, $0",
        "falls": "0 Set $0, 1",
        "endless": "0 Jump 0",
        "silent": "",
    }
    files = {f"{name}.sl": code for name, code in programs.items()}
    files |= {f"{name}.tests": "-3 5\n2\n" for name in programs}
    done = run("--compiler", "--timeout", "1", suite(files), "cat")
    assert summary(done) == ("Ran 6 tests - 5 failures", 1)
    for shown in [
        "(wrong.sl -3 5): wrong output\n  expected: 2\n  got:      5\n",
        "stderr:   garbled.sbc:2:3: error:",
        "stderr:   falls.sbc:1:",
        "(endless.sl -3 5): the compiler's code timed out after 1 s",
        "(silent.sl -3 5): the compiler printed nothing",
    ]:
        assert shown in done.stdout


def test_a_machine_is_given_machine_code(suite):
    files = {"twice.sl": "let main n = n + n end", "twice.tests": "-2\n-4\n"}
    files |= {"own.sl": "2", "own.sbc": "0 Set $0, 1\n1 Return $0\n", "own.out": "1\n"}
    done = run("--machine", suite(files), sys.executable, "-m", "simplc", "--strict", "--lang=sbc")
    assert done.stdout == "Ran 2 tests - 0 failures\n"


def test_without_exe_machine_code_is_built_too(suite):
    files = {"first.sbc": "0 Return $-2\n", "first.tests": "-7 1\n-7\n"}
    assert summary(run(suite(files))) == ("Ran 1 tests - 0 failures", 0)
