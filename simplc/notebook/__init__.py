"""The cell magic `%%simplc`. Only `magic` imports IPython."""
