"""The verdict of a run, and its forms for programs: JSON and JUnit XML."""
