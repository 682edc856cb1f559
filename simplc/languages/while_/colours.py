"""WHILE is coloured as LOOP's textbook notation is."""

from simplc.languages.colouring import Colours
from simplc.languages.loop.colours import TEXTBOOK

COLOURS = Colours(TEXTBOOK.rules)
