"""The language server. Only `server`, `features` and `document` need pygls."""
