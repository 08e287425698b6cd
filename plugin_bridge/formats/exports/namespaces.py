"""Mending the namespaces of XML that was read without resolving them.

Such a document may use prefixes that it never declared, or names and declarations that no parser
which does resolve namespaces will take. What is sound is left as it is.
"""

import re
from collections.abc import Mapping
from urllib.parse import quote
from xml.etree.ElementTree import Element

XSI = "http://www.w3.org/2001/XMLSchema-instance"
_XML = "http://www.w3.org/XML/1998/namespace"
_RESERVED = (_XML, "http://www.w3.org/2000/xmlns/")
# Whatever XML allows to begin a name is a word character, but for the digits.
_PART = r"[^\W\d][^:]*"
_NAME = re.compile(rf"(?:(?!xmlns:){_PART}:)?{_PART}")
_URI = re.compile(
    r"(?:[A-Za-z][A-Za-z0-9+.-]*:(?://[\w.-]*(?::\d{1,5})?(?=[/?#]|$)|(?!//))|(?![^/]*:|//))"
    r"(?:[\w.~:/?@!$&'()*+,;=-]|%[0-9A-Fa-f]{2})*(?:#[\w.~:/?-]*)?",
    re.ASCII,
)


def mend_namespaces(root: Element, own_namespace: str) -> list[str]:
    """In place. Gives what was left out: a bad `xml:id`, or an `xsi:type` that is no maker's."""
    left_out: list[str] = []
    _mend(root, {"xml": _XML}, own_namespace, left_out)
    return left_out


def _mend(element: Element, outer: Mapping[str, str], own: str, left_out: list[str]) -> None:
    declared, plain = {}, []
    for name, value in element.items():
        if name.partition(":")[0] != "xmlns":
            plain.append((_name(name), value))
        elif name == "xmlns" or (value and _can_be_declared(name[6:])):
            declared[name[6:]] = _uri(value)
    element.tag = _name(element.tag)
    for name in (element.tag, *(name for name, _ in plain)):
        prefix = name.rpartition(":")[0]
        if prefix and prefix not in outer and prefix not in declared:
            declared[prefix] = XSI if prefix == "xsi" else f"urn:undeclared:{quote(prefix)}"
    scope = {**outer, **declared} if declared else outer
    element.attrib = {f"xmlns:{prefix}".rstrip(":"): uri for prefix, uri in declared.items()}
    seen = set()
    for name, value in plain:
        prefix, _, local = name.rpartition(":")
        meaning = scope[prefix] if prefix else "", local
        no_type = (
            meaning == (XSI, "type") and scope.get(value.strip().rpartition(":")[0], own) == own
        )
        if no_type or (name == "xml:id" and not re.fullmatch(r"[^\W\d][\w.-]*", value)):
            left_out.append(f"{element.tag}/{name}={value}")
        elif meaning not in seen:
            seen.add(meaning)
            element.set(name, value)
    for item in element:
        _mend(item, scope, own, left_out)


def _can_be_declared(prefix: str) -> bool:
    return re.fullmatch(_PART, prefix) is not None and prefix not in ("xml", "xmlns")


def _name(name: str) -> str:
    return name if _NAME.fullmatch(name) else "_" + name.replace(":", "_")


def _uri(text: str) -> str:
    sound = _URI.fullmatch(text) and text not in _RESERVED
    return text if sound else f"urn:mended:{quote(text, safe='')}"
