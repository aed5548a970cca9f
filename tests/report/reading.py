"""A page as a browser would parse it."""

import base64
from html.parser import HTMLParser
from xml.etree import ElementTree

HOSTILE = ("<b>", "=1+1", "$\\frac$|*_", "_日本 &amp;")


class Page(HTMLParser):
    def __init__(self, source):
        super().__init__()
        self.tags, self.links, self.texts = set(), [], []
        self.feed(source)

    def handle_starttag(self, tag, attributes):
        self.tags.add(tag)
        self.links += [value for name, value in attributes if name in ("src", "href")]

    def handle_data(self, data):
        self.texts.append(data)

    @property
    def text(self):
        return "".join(self.texts)

    def drawn_texts(self):
        """The text of each embedded picture, which must be well-formed SVG."""
        prefix = "data:image/svg+xml;base64,"
        assert all(link.startswith(prefix) for link in self.links)
        pictures = (base64.b64decode(link.removeprefix(prefix)) for link in self.links)
        return ["".join(ElementTree.fromstring(picture).itertext()) for picture in pictures]
