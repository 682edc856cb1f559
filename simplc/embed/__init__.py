"""Programs as Python objects: loading, pickling and importing."""
