"""Building XML."""

from xml.etree.ElementTree import Element, SubElement


def add(parent: Element, tag: str, text: object = None, **attributes: object) -> Element:
    """Attributes that are None or empty are left out, and `_` in a name stands for `-`."""
    given = {k.replace("_", "-"): str(v) for k, v in attributes.items() if v not in (None, "")}
    element = SubElement(parent, tag, given)
    element.text = None if text is None else str(text)
    return element
