"""The vectors as C headers and `$readmemh` files, for targets that cannot speak JSON."""
