"""Between files and `Domain` objects. Unlike the rest of `formats`, this needs the kernels."""
