"""Streams XML. A document type is refused, so no entity is ever expanded and nothing is fetched."""

from collections.abc import Callable
from xml.parsers import expat

from validator.intake import limits
from validator.intake.catalogue import UnreadableError, past_limit

Attributes = dict[str, str]


class Walker:
    """Calls `start` and `end` for each element. Names are local: files differ in prefixes and namespaces."""

    def __init__(self) -> None:
        self._parser = expat.ParserCreate()
        self._text: list[str] = []
        self._depth = 0

    def start(self, name: str, attributes: Attributes) -> None:
        """An element opens. Its attributes keep their prefixes."""

    def end(self, name: str, text: str) -> None:
        """An element closes. `text` is what stands between the tag before and this one."""

    def characters(self, text: str) -> None:
        self._text.append(text)

    @property
    def line(self) -> int:
        """The current line, from 0."""
        return self._parser.CurrentLineNumber - 1

    def walk(self, content: bytes) -> None:
        parser = self._parser
        parser.buffer_text = True
        parser.StartDoctypeDeclHandler = _refuse
        parser.StartElementHandler = self._opened
        parser.EndElementHandler = self._closed
        parser.CharacterDataHandler = self.characters
        try:
            parser.Parse(content, True)
        except expat.ExpatError as error:
            raise UnreadableError("file-damaged", cause=f"its XML is not well formed ({error})") from None

    def _opened(self, name: str, attributes: Attributes) -> None:
        self._depth += 1
        if self._depth > limits.XML_DEPTH:
            raise past_limit("The nesting of the XML", limits.XML_DEPTH, "levels")
        self._text.clear()
        self.start(local(name), attributes)

    def _closed(self, name: str) -> None:
        self._depth -= 1
        text = "".join(self._text)
        self._text.clear()
        self.end(local(name), text)


def local(name: str) -> str:
    return name.rpartition(":")[2]


def unprefixed(attributes: Attributes) -> Attributes:
    return {local(name): value for name, value in attributes.items()}


def each_element(content: bytes, visit: Callable[[str, Attributes], None]) -> None:
    """Calls `visit` with the name and the attributes of each element."""

    class Visitor(Walker):
        def start(self, name: str, attributes: Attributes) -> None:
            visit(name, attributes)

    Visitor().walk(content)


def _refuse(*_: object) -> None:
    raise UnreadableError("xml-entities")
