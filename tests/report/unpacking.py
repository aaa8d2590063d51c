"""Reads an offline page as its script does, so that every view in it can be tested without a browser."""

import base64
import json
import re
import zlib


class Stream:
    def __init__(self, packed):
        *self.lines, self.contents = map(json.loads, zlib.decompress(packed).split(b"\n"))

    def value(self, number):
        if number < 0:
            return json.loads(self.value(~number))
        line = self.lines[number]
        if isinstance(line, dict):
            return {key: self.value(field) for key, field in line.items()}
        return line if isinstance(line, str) else line[0].join(map(self.value, line[1:]))


class UnpackedPage:
    def __init__(self, html):
        streams = re.findall(rb'<script class="stream"[^>]*>([^<]*)<', html)
        self.index, *self.volumes = (Stream(base64.b64decode(stream)) for stream in streams)

    def rows(self, kind="bodies"):
        """Yield each view's address, its volume and its piece."""
        for volume in self.volumes:
            for names, rows in volume.contents[kind]:
                for values, piece in rows:
                    yield (
                        {name: value for name, value in zip(names, values, strict=True) if value},
                        volume,
                        piece,
                    )
