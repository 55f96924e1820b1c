"""Fixed point: formats, the rules for integer costs, and the quantiser."""
