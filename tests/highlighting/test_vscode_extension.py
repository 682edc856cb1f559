"""The extension in editors/vscode. The long tests need npm, and some code-server and Chromium."""

import json
import os
import re
import shutil
import signal
import subprocess
import sys
import time
from pathlib import Path

import pytest
from conftest import ROOT, run, write_script
from highlighting_samples import samples
from pygments import lexers, token

import simplc
from simplc.highlighting.lexers import _TOKEN_TYPES
from simplc.highlighting.textmate import SCOPES, format_grammar
from simplc.languages import LANGUAGES

EXTENSION = ROOT / "editors/vscode"
MANIFEST = json.loads((EXTENSION / "package.json").read_text(encoding="utf-8"))


@pytest.mark.parametrize("language", LANGUAGES.values(), ids=LANGUAGES)
def test_each_language_is_declared_and_its_grammar_is_fresh(language):
    """If not, run `python -m simplc.highlighting.textmate editors/vscode/syntaxes`."""
    declared = MANIFEST["contributes"]
    (entry,) = [each for each in declared["languages"] if each["id"] == language.name]
    (grammar,) = [each for each in declared["grammars"] if each["language"] == language.name]
    assert (entry["extensions"], entry["aliases"]) == ([language.suffix], [language.title])
    settings = json.loads((EXTENSION / entry["configuration"]).read_text(encoding="utf-8"))
    assert settings["comments"]["lineComment"] == "#"
    assert (EXTENSION / grammar["path"]).read_text("utf-8") == format_grammar(language.name)


def test_the_version_is_that_of_simplc():
    assert MANIFEST["version"] == simplc.__version__


@pytest.fixture(scope="module")
def built(tmp_path_factory):
    """A copy of the extension's folder, after the command that the manual gives."""
    folder = tmp_path_factory.mktemp("extension") / "vscode"
    shutil.copytree(EXTENSION, folder, ignore=shutil.ignore_patterns("node_modules", "*.vsix"))
    done = run("npm", "run", "package", cwd=folder, timeout=600)
    assert done.returncode == 0, done.stdout + done.stderr
    return folder


@pytest.mark.long
def test_vs_code_s_engine_colours_as_pygments_does(built):
    scopes = {_TOKEN_TYPES[kind]: scope for kind, scope in SCOPES.items()}
    scopes[token.Comment.Multiline] = "comment.block"
    scopes[token.String.Escape] = "constant.character.escape"
    texts = samples()
    script = Path(__file__).with_name("textmate_tokens.js")
    done = run("node", script, cwd=built, input=json.dumps(texts))
    assert done.returncode == 0, done.stderr
    for (language, text), found in zip(texts, json.loads(done.stdout), strict=True):
        tokens = lexers.get_lexer_by_name(language).get_tokens_unprocessed(text)
        expected = [
            (char, f"{scopes[kind]}.{language}" if kind in scopes else f"source.{language}")
            for _, kind, value in tokens
            for char in value.replace("\n", "")
        ]
        assert [(char, scope) for value, scope in found for char in value] == expected, text


@pytest.fixture
def editor(built, tmp_path):
    """Opens a folder with `wrong.sl` in code-server, which is VS Code in a browser."""
    from playwright.sync_api import sync_playwright

    assert shutil.which("code-server"), "install it, as with `micromamba install code-server`"
    folder, data = tmp_path / "folder", tmp_path / "data"
    for each in (folder / ".vscode", data / "User", data / "Machine"):
        each.mkdir(parents=True)
    (folder / "wrong.sl").write_text("let less x = x - 1 end\n")
    common = ["code-server", "--config", tmp_path / "config.yaml", "--user-data-dir", data]
    common += ["--extensions-dir", data / "extensions"]
    offline = {"EXTENSIONS_GALLERY": "{}"}
    done = run(*common, "--install-extension", built / "simplc.vsix", env=offline)
    assert done.returncode == 0, done.stdout + done.stderr
    servers = []

    def open_folder(*, user, workspace=None, trusted=True):
        settings = {"workbench.startupEditor": "none", "chat.disableAIFeatures": True}
        settings |= {"security.workspace.trust.startupPrompt": "never"}
        (data / "User/settings.json").write_text(json.dumps(settings))
        # In a browser, a user's paths are among the settings of the server's machine.
        (data / "Machine/settings.json").write_text(json.dumps({"simplc.path": str(user)}))
        if workspace:
            (folder / ".vscode/settings.json").write_text(json.dumps({"simplc.path": workspace}))
        words = [*common, "--auth", "none", "--bind-addr", "127.0.0.1:0", "--disable-telemetry"]
        words += ["--disable-update-check", *["--disable-workspace-trust"] * trusted]
        log = tmp_path / "log"
        with log.open("w") as stream:
            environment = os.environ | offline
            servers.append(
                subprocess.Popen(words, stdout=stream, env=environment, start_new_session=True)
            )
        while not (address := re.search(r"http://127\.0\.0\.1:\d+/", log.read_text())):
            assert servers[0].poll() is None, log.read_text()
            time.sleep(0.1)
        page = browser.new_page()
        page.set_default_timeout(60_000)
        page.route(lambda url: not url.startswith(address[0]), lambda route: route.abort())
        page.goto(f"{address[0]}?folder={folder}")
        page.get_by_role("treeitem", name="wrong.sl").click()
        return page

    with sync_playwright() as playwright:
        browser = playwright.chromium.launch(executable_path=shutil.which("chromium"))
        try:
            yield open_folder
        finally:
            browser.close()
            for server in servers:
                os.killpg(server.pid, signal.SIGKILL)
                server.wait()


def command_at(path, first=""):
    return write_script(path, f'{first}\nexec "{sys.executable}" -m simplc "$@"')


def notifications(page):
    messages = page.locator(".notification-list-item-message", has_text="simplc")
    messages.first.wait_for()
    return messages.all_inner_texts()


def wait_for_the_error(page):
    page.locator(".squiggly-error").wait_for()
    page.keyboard.press("Control+Shift+M")
    page.get_by_text("SimpLang has no binary").first.wait_for()


@pytest.mark.long
def test_a_trusted_folder_chooses_the_command_and_no_shell_reads_it(editor, tmp_path):
    command_at(tmp_path / "folder/my simplc; $x")
    wait_for_the_error(editor(user="nonesuch", workspace="./my simplc; $x"))


@pytest.mark.long
def test_an_untrusted_folder_does_not(editor, tmp_path):
    theirs = command_at(tmp_path / "folder/theirs", f'touch "{tmp_path}/ran"')
    ours = command_at(tmp_path / "ours", f'pwd > "{tmp_path}/where"')
    wait_for_the_error(editor(user=ours, workspace=str(theirs), trusted=False))
    assert not (tmp_path / "ran").exists()
    assert Path((tmp_path / "where").read_text().strip()).samefile(Path.home())


@pytest.mark.long
def test_without_the_command_there_are_colours_and_advice(editor, tmp_path):
    page = editor(user=tmp_path / "simplc")
    (message,) = notifications(page)
    assert "was not found" in message
    assert 'pip install ".[lsp]"' in message
    page.wait_for_function(
        """new Set([...document.querySelectorAll(".view-line span span")]
                   .map((each) => getComputedStyle(each).color)).size >= 4"""
    )
    command_at(tmp_path / "simplc")
    page.get_by_role("button", name="Try Again").click()
    wait_for_the_error(page)


@pytest.mark.long
def test_a_server_that_ends_is_quoted_once(editor, tmp_path):
    page = editor(user=write_script(tmp_path / "simplc", "echo needs pygls >&2; exit 1"))
    notifications(page)
    page.wait_for_timeout(2000)  # for any that the library would add
    assert notifications(page) == [f'"{tmp_path}/simplc --lsp" has stopped (status 1). needs pygls']
