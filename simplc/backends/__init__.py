"""From the IR to something that runs: C, Python for the interpreter, or the course's machine."""
