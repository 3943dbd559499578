# The hooks use the tools of the active environment, so their versions are those of requirements.lock.
repos:
  - repo: local
    hooks:
      - id: format
        name: Format the Python files
        entry: ruff format --force-exclude
        language: system
        types: [python]
      - id: quick-checks
        name: Check style, types, imports and generated files
        entry: python tools/check.py
        language: system
        pass_filenames: false
