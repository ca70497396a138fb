"""Random damage to a file's text, to fuzz its parser."""


def damaged(text, pieces, rng):
    """With a few stretches changed to one of `pieces`, or a line lost or doubled."""
    for _ in range(rng.randint(1, 3)):
        at, piece = rng.randrange(len(text)), rng.choice(pieces)
        lines = text.splitlines(keepends=True)
        line = rng.randrange(len(lines))
        lines[line] *= rng.choice((0, 2))
        once = text[:at] + piece + text[at + rng.randint(0, 4) :]
        everywhere = text.replace(text[at : at + rng.randint(1, 4)], piece)
        text = rng.choice([once, once, everywhere, "".join(lines)]) or "x"
    return text
