"""The project's own formats, which carry a version, and the parts that they share."""
