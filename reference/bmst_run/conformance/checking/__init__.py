"""Running golden vectors against an implementation, and reporting on it."""
