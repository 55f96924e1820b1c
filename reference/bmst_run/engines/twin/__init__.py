"""The reference's twin in C: building it, trying it, and calling it. Its source is in `../c`."""
