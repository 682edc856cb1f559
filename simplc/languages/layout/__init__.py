"""What the layouts of all languages share: documents, their printer, and comments."""
