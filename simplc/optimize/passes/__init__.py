"""The passes, which rewrite functions. The packages beside this one only analyse them."""
