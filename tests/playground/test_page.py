"""The playground, built by its one command and used in Chromium. This needs npm and `chromium`."""

import base64
import json
import shutil
import threading
from functools import partial
from http.server import SimpleHTTPRequestHandler, ThreadingHTTPServer

import pytest
from conftest import ROOT, command, run

pytestmark = pytest.mark.long

PATIENCE_MS = 60_000
EDITOR = "#editor .cm-content"
ENDLESS = 'PRINT("going")\nx := 1\nWHILE x != 0 DO x := 3 - x END\n'


@pytest.fixture(scope="module")
def site(tmp_path_factory):
    clone = tmp_path_factory.mktemp("clone")
    made = shutil.ignore_patterns("node_modules", "dist", "__pycache__", "*.so")
    for folder in ("playground", "simplc", "csrc", "examples"):
        shutil.copytree(ROOT / folder, clone / folder, ignore=made)
    done = run("npm", "--prefix", "playground", "run", "build", cwd=clone, timeout=600)
    assert done.returncode == 0, done.stdout + done.stderr
    return clone / "playground" / "dist"


@pytest.fixture(scope="module")
def address(site):
    """Under a path, on a server that sets no headers of note."""

    class Handler(SimpleHTTPRequestHandler):
        def log_message(self, *_):
            pass

    handler = partial(Handler, directory=site.parent.parent)
    with ThreadingHTTPServer(("127.0.0.1", 0), handler) as server:
        threading.Thread(target=server.serve_forever, daemon=True).start()
        yield f"http://127.0.0.1:{server.server_port}/playground/dist/"
        server.shutdown()


@pytest.fixture(scope="module")
def browser():
    from playwright.sync_api import sync_playwright

    chromium = shutil.which("chromium")
    assert chromium, "chromium is not on PATH"
    with sync_playwright() as playwright:
        yield playwright.chromium.launch(executable_path=chromium)


@pytest.fixture
def page(browser, address, site):
    """Not yet at any address. It must ask only for its own files, and raise no error."""
    context = browser.new_context(permissions=["clipboard-read", "clipboard-write"])
    context.set_default_timeout(PATIENCE_MS)
    requests, faults = [], []
    context.on("request", lambda request: requests.append(request.url))
    context.on("weberror", lambda fault: faults.append(fault.error))
    context.on("console", lambda said: "Content Security" in said.text and faults.append(said.text))
    yield context.new_page()
    context.close()
    own = (address, site.as_uri(), "blob:", "data:")
    assert requests and [url for url in requests if not url.startswith(own)] == []
    assert faults == []


def expect(page, selector):
    from playwright.sync_api import expect

    expect.set_options(timeout=PATIENCE_MS)
    return expect(page.locator(selector))


def link(address, language, text, **fields):
    content = json.dumps({"language": language, "text": text, **fields}).encode()
    return f"{address}#{base64.urlsafe_b64encode(content).decode().rstrip('=')}"


def write(page, text):
    page.focus(EDITOR)
    page.keyboard.press("Control+a")
    page.keyboard.insert_text(text)


def source(page):
    return "\n".join(page.locator("#editor .cm-line").all_text_contents())


def outcome(page):
    """Runs the program. Gives how that ended, and the output."""
    page.keyboard.press("Control+Enter")
    page.wait_for_selector("#outcome:not(.pending)")
    return page.text_content("#outcome").split(" in ")[0], page.text_content("#output")


def test_every_example_prints_what_the_command_does(page, address, tmp_path):
    from playground.packing import examples
    from simplc.languages import language_of

    page.goto(address)
    for example in examples():
        name = example["name"]
        (tmp_path / name).write_text(example["text"])
        words = example.get("arguments", "").split() + ["--big"] * example.get("big", False)
        page.select_option("#language", language_of(name).name)
        page.select_option("#program", name)
        expect(page, "#verdict").to_have_text("No problems")
        assert page.locator("#editor .token-keyword").count(), name
        assert outcome(page) == ("Finished", command(tmp_path / name, *words).stdout), name


def test_it_works_as_a_file(page, site):
    page.goto((site / "index.html").as_uri())
    assert outcome(page) == ("Finished", "10\n")


def test_the_stages_by_keyboard(page, address):
    page.goto(address)
    expect(page, "#stage").to_contain_text("solved: hardware division")
    page.focus("#tab-explanation")
    for shown in ["remainder", "function remainder", "fn_remainder", "JumpIfZero"]:
        page.keyboard.press("ArrowRight")
        expect(page, "#stage[aria-busy=false] #stage-code").to_contain_text(shown)
    page.keyboard.press("Home")
    page.click("#stage >> text=line 5")
    expect(page, ".cm-activeLine").to_contain_text("loop rest = a in")
    page.uncheck("#optimise")
    expect(page, "#stage").to_contain_text("the optimiser is off")


def test_diagnostics_fixes_and_formatting(page, address):
    page.goto(link(address, "simpl", "Number total=1\nprintln('😀😀', totl)\n"))
    expect(page, ".cm-lintRange-error").to_have_text("totl")
    expect(page, ".problem.error").to_contain_text("help: did you mean `total`?")
    page.click("#problems >> text=Apply fix")
    expect(page, "#verdict").to_have_text("No problems")
    assert outcome(page) == ("Finished", "😀😀1.0\n")
    page.click("#format")
    expect(page, EDITOR).to_contain_text("total = 1")
    page.focus(EDITOR)
    page.keyboard.press("Control+z")
    assert source(page) == "Number total=1\nprintln('😀😀', total)\n"


def test_an_endless_run_can_be_stopped_and_holds_nothing_up(page, address):
    page.goto(link(address, "while", ENDLESS))
    page.click("#run")
    expect(page, "#output").to_have_text("going\n")
    write(page, "x0 := := 1")
    expect(page, "#verdict").to_have_text("1 error")
    expect(page, "#outcome").to_have_text("Running…")
    page.context.set_offline(True)
    page.click("#stop")
    expect(page, "#outcome").to_have_text("Stopped")
    write(page, "x := INPUT(); x0 := x + 1")
    page.fill("#input", "41")
    assert outcome(page) == ("Finished", "42\n")


def test_endless_printing_is_capped(page, address):
    page.goto(link(address, "simpl", "while True\n{\n    print('x')\n}\n"))
    ending, output = outcome(page)
    assert (ending, len(output)) == ("Stopped after printing 200,000 characters", 200_000)


def test_deep_recursion_gets_an_answer_or_a_message(page, address):
    recursion = """let f n = if n == 0 then 1 else let r = f (n + -1) in r * r end end end
        let main n = f (n) end"""
    page.goto(link(address, "simplang", recursion, arguments="1000001"))
    assert outcome(page) == ("Finished", "1\n")
    page.fill("#arguments", "-1")
    ending, output = outcome(page)
    assert ending == "Failed" and "stack overflow in `f`" in output


def test_deeply_nested_source_gets_an_answer_or_a_message(page, address):
    def nested(depth):
        return f"let main n = {'if n then ' * depth}n{' else 0 end' * depth} end"

    page.goto(link(address, "simplang", nested(1990), arguments="7"))
    ending, output = outcome(page)  # Python dies of this one
    assert ending == "Failed" and "nested too deeply for the browser" in output
    write(page, nested(100))
    assert outcome(page) == ("Finished", "7\n")
    expect(page, "#verdict").to_have_text("No problems")
    write(page, nested(50_000))
    expect(page, "#problems").to_contain_text("nested")


def test_a_failed_download_is_reported(page, address):
    page.route("**/simplc.zip.bin", lambda route: route.fulfill(status=404))
    page.goto(address)
    expect(page, "#problems").to_contain_text("the server answered 404 for simplc.zip.bin")
    assert outcome(page)[0] == "Failed"


def test_text_stays_text(page, address):
    markup = "<img id=planted src=x><b>bold</b>"
    page.goto(link(address, "while", f'PRINT("{markup}")\n', name=markup, input=markup))
    assert outcome(page) == ("Finished", f"{markup}\n")
    for tab in ("ast", "ir"):
        page.click(f"#tab-{tab}")
        expect(page, "#stage[aria-busy=false]").to_contain_text(markup)
    page.fill("#arguments", "<b>1</b>")
    assert "`<b>1</b>`" in outcome(page)[1]
    write(page, f'x := "{markup}"')
    expect(page, "#problems").to_contain_text(markup)
    page.hover(".cm-lintRange >> nth=0")
    expect(page, ".cm-tooltip-lint").to_be_visible()
    assert page.locator("#planted, b").count() == 0


def test_no_text_is_lost(page, address):
    page.goto(address)
    write(page, "1 + 1 # é😀")
    page.select_option("#program", "primes.sl")
    page.goto(link(address, "simplang", "2 + 2"))
    expect(page, EDITOR).to_have_text("2 + 2")
    write(page, "3 + 3")
    page.reload()
    assert source(page) == "3 + 3"
    page.goto(link(address, "simplang", "4 + 4")[:-9])
    expect(page, "#notice").to_contain_text("holds no program")
    assert source(page) == "3 + 3"

    page.select_option("#program", "gcd.sl")
    assert source(page) == "1 + 1 # é😀"
    page.click("#share")
    expect(page, "#notice").to_contain_text("copied")
    shared = page.evaluate("navigator.clipboard.readText()")
    page.once("dialog", lambda dialog: dialog.accept())
    page.click("#reset")
    assert source(page) == (ROOT / "examples" / "gcd.sl").read_text()
    page.goto(shared)
    expect(page, "#program").to_have_value("shared2.sl")
    assert source(page) == "1 + 1 # é😀"


def test_what_version_0_2_stored_and_shared_still_opens(page, address):
    stored = json.loads((ROOT / "tests/playground/stored-0.2.0.json").read_text(encoding="utf-8"))
    storage = json.dumps(stored["storage"])
    page.add_init_script(f"localStorage.length || Object.assign(localStorage, {storage})")
    page.goto(address)
    expect(page, "#program").to_have_value("mine.loop")
    assert outcome(page) == ("Finished", f"{10**20}\n")
    page.select_option("#language", "simplang")
    assert source(page) == "let main n = n + 1 end # é😀"
    assert outcome(page) == ("Finished", "42\n")
    page.select_option("#program", "shared1.sl")
    assert source(page) == "6 * 7"
    page.goto(f"{address}#{stored['link']}")
    expect(page, "#program").to_have_value("shared1.while")
    assert not page.is_checked("#optimise")
    assert outcome(page) == ("Finished", f"é😀???>>>\n{3 * 10**19}\n")


def test_a_phone_need_not_scroll_sideways(page, address):
    page.set_viewport_size({"width": 360, "height": 740})
    page.goto(link(address, "loop", f"x0 := {'long' * 60} +"))
    assert outcome(page)[0] == "Failed"
    overflow = """() => [...document.querySelectorAll("html, button, select, input, .card")]
        .filter((each) => each.getBoundingClientRect().right > 360
            || each.matches("html, .card") && each.scrollWidth > each.clientWidth)
        .map((each) => each.id || each.tagName)"""
    assert page.evaluate(overflow) == []
    page.select_option("#language", "simplang")
    page.click("#tab-c")
    expect(page, "#stage-code").to_contain_text("fn_remainder")
    assert page.evaluate(overflow) == []


def test_it_carries_the_licences_and_names_no_registry(site):
    licences = (site / "licences.txt").read_text()
    for name in ("Mozilla Public License", "PSF LICENSE", "@codemirror/view", "@lezer/highlight"):
        assert name in licences
    assert '"resolved"' not in (ROOT / "playground" / "package-lock.json").read_text()
