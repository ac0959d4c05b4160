"""`python -m rbi_flows`, which is the `rbi` command."""

from rbi_flows.cli import main

if __name__ == "__main__":
    main()
