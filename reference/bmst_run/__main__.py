"""`python -m bmst_run` is the `bmst` command."""

from bmst_run.cli.app import main

if __name__ == "__main__":
    main()
