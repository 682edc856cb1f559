"""An optimising compiler for SimpLang, LOOP and SimpL."""
