"""LOOP as courses write it, with `:=` and `LOOP ... END`. It is read into the same syntax tree."""
