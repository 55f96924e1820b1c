"""The line protocol: the child process, the server, and the reference's operations."""
