"""One run as a command line asks for it, from the words of its arguments to its printed result."""

from __future__ import annotations

from simplc.driver.arguments import parse_arguments
from simplc.driver.choice import choose_engine
from simplc.driver.native import Native
from simplc.driver.targets import find_target

TYPE_CHECKING = False
if TYPE_CHECKING:
    from simplc.driver.choice import Mode
    from simplc.driver.compilation import Compilation
    from simplc.driver.engine import Host
    from simplc.driver.options import Options


def run(compilation: Compilation, options: Options, host: Host, mode: Mode) -> None:
    """Raises CompileError, UsageError, BuildError or Stop."""
    target = None if compilation.entry_only else find_target(compilation.ir, options.call)
    engine = choose_engine(compilation, host, mode, options.timeout, target)
    if target is None:
        target = engine.entry() if isinstance(engine, Native) else find_target(compilation.ir, None)
    args = parse_arguments(target, options.arguments, str(options.file), compilation.big)
    if results := engine.call(target, args):
        host.write(target.format(results))
