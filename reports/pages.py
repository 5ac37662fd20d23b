"""The Jinja environment of all pages. Everything is escaped, and a misspelt name is an error."""

from functools import cache

from jinja2 import ChoiceLoader, Environment, PackageLoader, StrictUndefined

from reports import style


@cache
def environment(package: str) -> Environment:
    """Finds templates in `package/templates`, then the shared `base.html` and `base.css`."""
    pages = Environment(
        loader=ChoiceLoader([PackageLoader(package), PackageLoader("reports")]),
        autoescape=True,
        undefined=StrictUndefined,
        trim_blocks=True,
        lstrip_blocks=True,
    )
    pages.globals["style"] = style
    return pages
