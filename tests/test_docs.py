"""Runs the examples in the README and the manual, each page in a folder with a copy of examples/.

A block marked `LANG title="NAME"` is written to that file. In a `console` block each `$ command` is
followed by its output, where a line `...` matches any lines. A `pycon` block is a doctest.
"""

import re
import shutil
import sys
from pathlib import Path

import pytest
from conftest import ROOT, run, write_script

PAGES = [ROOT / "README.md", *sorted((ROOT / "docs").glob("*.md"))]
BLOCK = re.compile(r"^( *)```(?P<info>[^\n]*)\n(?P<text>.*?)^\1```$", re.MULTILINE | re.DOTALL)

# One process runs the whole page, so that its `pycon` blocks share their names.
DRIVER = "import sys, test_docs; sys.exit(test_docs.run_page(sys.argv[1]))"


def blocks(page):
    text = Path(page).read_text(encoding="utf-8")
    for block in BLOCK.finditer(text):
        body = re.sub(f"(?m)^{block[1]}", "", block["text"])
        yield text.count("\n", 0, block.start()) + 1, block["info"].strip(), body


def matches(expected, actual):
    parts = [
        r"(?:.*\n)*" if line == "...\n" else re.escape(line) for line in expected.splitlines(True)
    ]
    return re.fullmatch("".join(parts), actual) is not None


def run_console(text):
    before, *steps = re.split(r"(?m)^\$ ", text)
    assert not before, "a console block starts with a command"
    status = 0
    for step in steps:
        line, _, expected = step.partition("\n")
        done = run("bash", "-c", f"(exit {status}); {line}")  # so that `echo $?` works
        status, actual = done.returncode, done.stdout + done.stderr
        if not matches(expected, actual):
            yield f"$ {line}\n--- expected\n{expected}--- got\n{actual}"


def run_page(page):
    import doctest

    names, failures = {"__name__": "__main__"}, []
    for line, info, text in blocks(page):
        if title := re.search(r'title="([^"]+)"', info):
            Path(title[1]).parent.mkdir(parents=True, exist_ok=True)
            Path(title[1]).write_text(text, encoding="utf-8")
        elif info == "console":
            failures += [f"{page}:{line}: {failure}" for failure in run_console(text)]
        elif info == "pycon":
            test = doctest.DocTestParser().get_doctest(text, names, "pycon", page, line)
            runner = doctest.DocTestRunner(optionflags=doctest.ELLIPSIS)
            runner.run(test, out=failures.append, clear_globs=False)
            names = test.globs
    return "\n".join(failures) or 0


@pytest.mark.parametrize("page", PAGES, ids=lambda page: page.name)
def test_examples(page, folder, tmp_path, monkeypatch):
    shutil.copytree(ROOT / "examples", "examples")
    (tmp_path / "bin").mkdir()
    write_script(tmp_path / "bin" / "simplc", f'exec "{sys.executable}" -m simplc "$@"')
    write_script(
        tmp_path / "bin" / "simplc-test", f'exec "{sys.executable}" -m simplc.marking "$@"'
    )
    monkeypatch.setenv("PATH", str(tmp_path / "bin"), prepend=":")
    monkeypatch.setenv("PYTHONPATH", str(ROOT / "tests"), prepend=":")
    done = run(sys.executable, "-c", DRIVER, page, timeout=600)
    assert done.returncode == 0, done.stderr


@pytest.mark.parametrize("page", PAGES, ids=lambda page: page.name)
def test_links_lead_somewhere(page):
    prose = re.sub(r"`[^`\n]*`", "", BLOCK.sub("", page.read_text(encoding="utf-8")))
    targets = re.findall(r"\]\((?!\w+:)([^)#]+)", prose)
    assert [target for target in targets if not (page.parent / target).exists()] == []


def test_the_readme_lists_every_page():
    readme = PAGES[0].read_text(encoding="utf-8")
    assert [page.name for page in PAGES[1:] if f"(docs/{page.name})" not in readme] == []


@pytest.mark.parametrize("block", ["console\n$ echo 1\n2\n", "pycon\n>>> 1\n2\n"])
def test_a_wrong_example_is_noticed(block, folder):
    Path("page.md").write_text(f"```{block}```\n")
    assert "page.md" in run_page("page.md")
