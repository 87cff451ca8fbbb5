"""Where the notebooks, templates and examples are: inside an installed wheel, or beside a checkout."""

from pathlib import Path

from thermlib.errors import InputError, suggest

PACKAGE = Path(__file__).resolve().parent
RELEASED = PACKAGE / "released"
_ROOT = PACKAGE / "shipped" if (PACKAGE / "shipped").is_dir() else PACKAGE.parent
NOTEBOOKS = _ROOT / "notebooks"
TEMPLATES = _ROOT / "templates"
EXAMPLES = _ROOT / "params"


def examples() -> dict[str, Path]:
    return {path.stem: path for path in sorted(EXAMPLES.glob("*.yaml"))}


def example(name: str) -> Path:
    """The campaign file of an example that ships with thermlib.

    >>> example("motorettes").name
    'motorettes.yaml'
    """
    files = examples()
    if name not in files:
        raise InputError(f"There is no example named '{name}'. {suggest(name, files)}")
    return files[name]
