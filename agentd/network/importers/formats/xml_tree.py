"""XML as a tree with lines and no namespaces. Entities are never expanded, and nothing is fetched."""

from collections.abc import Iterator
from dataclasses import dataclass, field
from xml.sax import SAXParseException
from xml.sax.handler import ContentHandler
from xml.sax.xmlreader import AttributesImpl

from defusedxml import DefusedXmlException
from defusedxml.expatreader import DefusedExpatParser

from agentd.network.importers.records import Source

MAX_DEPTH = 100


@dataclass(slots=True)
class Element:
    tag: str
    attributes: dict[str, str]
    line: int
    text: str = ""
    children: list["Element"] = field(default_factory=list)

    def all(self, *path: str) -> list["Element"]:
        found = [self]
        for tag in path:
            found = [child for element in found for child in element.children if child.tag == tag]
        return found

    def text_of(self, *path: str) -> str | None:
        return next((element.text for element in self.all(*path)), None)

    def descendants(self) -> Iterator["Element"]:
        for child in self.children:
            yield child
            yield from child.descendants()


class _Builder(ContentHandler):
    def __init__(self, source: Source, parser: DefusedExpatParser) -> None:
        super().__init__()
        self._source = source
        self._parser = parser
        self.open = [Element("", {}, 1)]
        self._text: list[str] = []

    def startElement(self, name: str, attrs: AttributesImpl) -> None:
        element = Element(name.rpartition(":")[2], dict(attrs.items()), self._parser.getLineNumber() or 1)
        if len(self.open) > MAX_DEPTH:
            raise self._source.error(
                element.line, f"nested deeper than the limit of {MAX_DEPTH} levels; check the tags"
            )
        self.open[-1].text = self.open[-1].text or "".join(self._text).strip()
        self.open[-1].children.append(element)
        self.open.append(element)
        self._text.clear()

    def characters(self, content: str) -> None:
        self._text.append(content)

    def endElement(self, name: str) -> None:
        element = self.open.pop()
        element.text = element.text or "".join(self._text).strip()
        self._text.clear()

    def skippedEntity(self, name: str) -> None:
        raise DefusedXmlException


def read_xml(source: Source) -> Element:
    # A DOCTYPE may name a DTD, as GraphML's once did. With external entities off, as they are, it is not read.
    parser = DefusedExpatParser(forbid_entities=True, forbid_external=False)
    builder = _Builder(source, parser)
    parser.setContentHandler(builder)
    # Nothing may stand before the declaration, so blank lines go after it, and the lines keep their numbers.
    text = source.text.lstrip()
    blank = source.text[: len(source.text) - len(text)].count("\n") * "\n"
    try:
        parser.feed(text.replace("?>", f"?>{blank}", 1) if text.startswith("<?xml") else blank + text)
        parser.close()
    except DefusedXmlException:
        message = "XML entities are never expanded; write out their text, and remove the DOCTYPE"
        raise source.error(parser.getLineNumber() or 1, message) from None
    except (SAXParseException, UnicodeError) as error:
        line, reason = (error.getLineNumber(), error.getMessage()) if isinstance(error, SAXParseException) else (1, "")
        raise source.error(line or 1, f"not valid XML ({reason}); check the tags, and write & as &amp;") from None
    return builder.open[0].children[0]
