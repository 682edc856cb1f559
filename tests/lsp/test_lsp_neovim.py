"""The configuration in docs/editors.md, in a real Neovim. `nvim` must be 0.11 or later."""

import json
import re
import sys
from pathlib import Path

import pytest
from conftest import ROOT, run, write_script

from simplc.base.source import Source
from simplc.formatting import format_source
from simplc.languages import LANGUAGES

SESSION = Path(__file__).with_name("neovim_session.lua")
RIGHT = """\
let main \U0001d45b =
loop i = 1 and sum = 0 in
if \U0001d45b < i then sum else recur (i + 1) (sum + i) end
end end"""
FILES = {
    "a.loop": 'println "\U0001f600" x; frobnicate x\n',
    "a.while": "x0 := 1\r\nx0 := f(x1)\r\n",
    "a.simpl": "\ufeffprintln('\U0001f600\u2028', oops)\n",
    "a.sbc": "0 Jump 7\n",
    "a.sl": RIGHT.replace("then sum", "then smu") + "\n",
}


@pytest.mark.long
def test_the_documented_configuration_and_keys(folder, monkeypatch):
    page = (ROOT / "docs" / "editors.md").read_text(encoding="utf-8")
    Path("init.lua").write_text(re.search(r"```lua\n(.*?)```", page, re.DOTALL)[1])
    for name, text in FILES.items():
        Path(name).write_bytes(text.encode())
    Path("bin").mkdir()
    write_script(Path("bin/simplc"), f'exec "{sys.executable}" -m simplc "$@"')
    monkeypatch.setenv("PATH", str(folder / "bin"), prepend=":")
    homes = {f"XDG_{kind}_HOME": folder for kind in ("CONFIG", "DATA", "STATE", "CACHE")}
    done = run("nvim", "--headless", "-n", "-u", "init.lua", "-S", SESSION, env=homes)
    assert done.returncode == 0, done.stderr

    seen = json.loads(Path("seen.json").read_text(encoding="utf-8"))
    assert "fault" not in seen, done.stderr
    assert seen["errors"] == dict(zip(FILES, ["frobnicate", "f", "oops", "7", "smu"], strict=True))
    assert "help: did you mean `sum`?" in seen["diagnostic"]
    assert seen["fixed"] == RIGHT
    assert seen["hover"].startswith("loop in `main`: ")
    assert (seen["definition"], seen["references"], seen["symbols"]) == ([2, 15], 3, 4)
    assert seen["renamed"] == RIGHT.replace("sum", "total")
    formatted = format_source(Source("", seen["renamed"]), LANGUAGES["simplang"])
    assert seen["formatted"] + "\n" == formatted
    assert {"main", "\U0001d45b", "i", "total", "recur"} <= set(seen["completions"])
    assert "vim.lsp.omnifunc" in seen["omnifunc"]
