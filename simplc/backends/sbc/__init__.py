"""IR to the code of the SimpLang course's machine, for `--emit sbc`."""
