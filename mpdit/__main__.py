"""`python -m mpdit` is the `mpdit` command."""

from mpdit.cli import main

if __name__ == "__main__":
    main(prog_name="mpdit")
