"""What a back end needs of a program, as rewrites from IR to IR."""
