# Local hooks, from the project's own environment: run `scripts/lint` once, then
# `.venv/bin/pre-commit install`.
repos:
  - repo: local
    hooks:
      - id: ruff
        name: ruff
        entry: .venv/bin/ruff check --fix
        language: system
        types: [python]
      - id: ruff-format
        name: ruff format
        entry: .venv/bin/ruff format
        language: system
        types: [python]
      - id: quick-tests
        name: quick tests
        entry: scripts/quick
        language: system
        types: [python]
        pass_filenames: false
