"""Jinja environments in which every value is escaped unless it is marked as markup."""

import re
from collections.abc import Mapping
from typing import Any

import jinja2
from jinja2.sandbox import SandboxedEnvironment
from markupsafe import Markup

from thermlib.resources import TEMPLATES


def _environment(own: Mapping[str, str] | None, **options: Any) -> jinja2.Environment:
    loader = jinja2.ChoiceLoader([jinja2.DictLoader(own or {}), jinja2.FileSystemLoader(TEMPLATES)])
    return SandboxedEnvironment(loader=loader, trim_blocks=True, lstrip_blocks=True, **options)


def _inline(svg: str) -> Markup:
    """A drawing as part of a page, in that page's typeface."""
    svg = svg.replace("font-family: 'DejaVu Sans', 'Verdana', sans-serif", "font-family: inherit")
    return Markup(re.sub(r' xmlns(:\w+)?="[^"]*"', "", svg, count=2))


def html_environment(own: Mapping[str, str] | None = None) -> jinja2.Environment:
    environment = _environment(own, autoescape=True)
    environment.filters["inline_svg"] = _inline
    return environment


def typst_value(value: object) -> str:
    """A Typst literal. Text becomes a string, which Typst never reads as markup."""
    if isinstance(value, Markup):
        return str(value)
    if value is None or isinstance(value, jinja2.Undefined):
        return "none"
    if isinstance(value, bool | int | float):
        return str(value).lower()
    if isinstance(value, list | tuple):
        return f"({''.join(f'{typst_value(item)}, ' for item in value)})"
    return '"' + re.sub(r'[\\"\n]', lambda match: "\\" + match[0].replace("\n", "n"), str(value)) + '"'


def typst_environment(own: Mapping[str, str] | None = None) -> jinja2.Environment:
    """`{{ x }}` gives a Typst value, so within markup it is written `#{{ x }}`."""

    @jinja2.pass_context
    def finalize(_: object, value: object) -> Markup:
        return Markup(typst_value(value))

    # Autoescaping makes macros and super() return markup; all else is made so by `finalize` first.
    return _environment(own, autoescape=True, finalize=finalize)
