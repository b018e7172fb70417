"""`python -m nicholson`."""

from nicholson.cli import main

if __name__ == "__main__":
    main()
