"""The front end for the code of the SimpLang course's machine."""
