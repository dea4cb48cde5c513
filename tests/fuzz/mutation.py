"""Small random changes to real input. Most keep its shape, to get past the first check."""

import re

_TOKEN = re.compile(rb"-?\d+(?:\.\d+)?|[A-Za-z_]+|\s+|.", re.DOTALL)
_XML_VALUE = re.compile(rb'((?<==")[^"]*(?=")|(?<=>)[^<\s][^<]*)')
_XML_LEAF = re.compile(rb"(<\w[^<>]*/>|<\w[^<>]*>[^<>]*</[^<>]*>)")
_NUMBERS = b"0 1 -1 2 3 7 64 255 1000 65536 -99999 0.5 1e-300 1e30 1e308 1e999 nan inf -0.0".split()
_NUMBERS += [b"", b"4294967296", b"9" * 20, b"9" * 400, b"9" * 5000, "\u00b2".encode()]
_WORDS = (b"", b"\0", b"\xff", "\u0130\u00df".encode(), b"*", b"..", b"x" * 3000, b"\\ud800")


def mutated(data, chance, others=()):
    if data.lstrip().startswith(b"<") and chance.random() < 0.8:
        for _ in range(chance.randint(1, 4)):
            data = _well_formed(data, chance, chance.choice((data, *others)))
        return data
    tokens = _TOKEN.findall(data)
    numbers = [index for index, token in enumerate(tokens) if token[-1:].isdigit()]
    words = [index for index, token in enumerate(tokens) if token.isalpha()]
    if not tokens:
        return data
    donor = _TOKEN.findall(chance.choice((data, *others)))
    for _ in range(chance.choice((1, 1, 2, 3, 6))):
        kind, index = chance.random(), chance.randrange(len(tokens))
        if kind < 0.45 and numbers:
            tokens[chance.choice(numbers)] = chance.choice(_NUMBERS)
        elif kind < 0.7 and words:
            word = next((t for t in chance.choices(donor, k=9) if t.isalpha()), b"")
            tokens[chance.choice(words)] = word if kind < 0.64 else chance.choice(_WORDS)
        elif kind < 0.8:
            start = chance.randrange(len(donor))
            tokens[index] += b"".join(donor[start : start + chance.randrange(1, 30)])
        elif kind < 0.9:
            count = len(tokens[index : index + chance.randrange(1, 12)])
            tokens[index : index + count] = [b""] * count
        elif kind < 0.96:
            run = b"".join(tokens[index : index + chance.randrange(1, 5)])[:40]
            tokens[index] = run * chance.choice((2, 40, 1200))
        else:
            tokens[index] = chance.randbytes(1)
    return b"".join(tokens)


def _well_formed(data, chance, donor):
    pattern = chance.choice((_XML_VALUE, _XML_VALUE, _XML_LEAF))
    pieces, choices = pattern.split(data), [b"", *pattern.findall(donor)]
    if len(pieces) > 1:
        index, other = chance.randrange(1, len(pieces), 2), chance.choice(choices)
        if pattern is _XML_LEAF:
            pieces[index] = chance.choice((other, pieces[index] + other, pieces[index] * 40))
        else:
            pieces[index] = chance.choice((other, chance.choice(_NUMBERS)))
    return b"".join(pieces)
