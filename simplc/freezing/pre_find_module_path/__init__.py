"""PyInstaller runs these before it looks for a module."""
