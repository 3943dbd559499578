"""Write the files that follow from the code: the JSON Schemas and four pages of the manual.

Run `python tools/generate.py` after you change a key, a command, a function of the Python API, a
rule pack, a fact or a method. With `--check`, it only names the files that are out of date.
"""

import sys
from pathlib import Path

import json_schemas
from reference_pages import commands, keys, python_api, rules

ROOT = Path(__file__).parent.parent
PAGES = {"keys": keys, "commands": commands, "python": python_api, "rules": rules}


def generated() -> dict[Path, str]:
    """Return the text that each generated file should have."""
    files = {}
    for name, model in json_schemas.MODELS.items():
        files[ROOT / "schemas" / f"{name}-1.json"] = json_schemas.schema_text(model)
    for name, module in PAGES.items():
        files[ROOT / "docs" / "reference" / f"{name}.md"] = module.page()
    return files


def out_of_date() -> list[str]:
    """Return the paths of the generated files whose text is not what it should be."""
    return [
        path.relative_to(ROOT).as_posix()
        for path, text in generated().items()
        if not path.exists() or path.read_text(encoding="utf-8") != text
    ]


def main() -> None:
    if "--check" in sys.argv:
        if paths := out_of_date():
            sys.exit(f"Out of date: {', '.join(paths)}. Run: python tools/generate.py")
        return
    for path, text in generated().items():
        path.write_text(text, encoding="utf-8", newline="\n")


if __name__ == "__main__":
    main()
