"""WHILE at the prompt."""

from simplc.languages.loop import session


class Session(session.Session):
    allows_while = True
