"""The one spelling of an entity's id, wherever it was typed."""


def standard_id(text: str) -> str:
    """Upper case, without spaces, and without the `LEI/` that EIOPA's filing rules put before an LEI."""
    return "".join(text.split()).upper().removeprefix("LEI/")
