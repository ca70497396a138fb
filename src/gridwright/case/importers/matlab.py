"""The little of MATLAB that case files use: statements, matrices and arithmetic on constants.

Nothing is ever run. An expression is parsed to a tree, and only the nodes named here have a value.
"""

import ast
import math
import operator
import re
import warnings
from collections.abc import Callable, Iterator, Mapping
from typing import Any

STRING = r"""(?<![\w\])}.'])'(?:[^'\n]|'')*'|"(?:[^"\n]|"")*\""""
_TOKEN = re.compile(rf"{STRING}|[%#][^\n]*|\.\.\.[^\n]*\n?|[\[\]{{}}();,\n]")
_OPERATORS: dict[type, Callable[..., float]] = {
    ast.Add: operator.add,
    ast.Sub: operator.sub,
    ast.Mult: operator.mul,
    ast.Div: operator.truediv,
    ast.Pow: math.pow,
    ast.USub: operator.neg,
    ast.UAdd: operator.pos,
}
_FUNCTIONS = {name: getattr(math, name) for name in ("sqrt", "sin", "cos", "tan", "acos", "asin")}
CONSTANTS = {"pi": math.pi, "Inf": math.inf, "inf": math.inf}

Names = Mapping[str, Any]  # constants, and matrices under names such as `mpc.bus`


def statements(text: str) -> Iterator[tuple[int, str]]:
    """Each statement without its comments, and the line on which it starts."""
    text = _without_block_comments(text) + "\n"
    pieces: list[str] = []
    depth, done, line, first = 0, 0, 1, 0
    for token in _TOKEN.finditer(text):
        mark, before, done = token[0], text[done : token.start()], token.end()
        ends = depth <= 0 and mark in ";,\n"
        dropped = ends or mark[0] in "%#."
        pieces += [before, " " if dropped else mark]
        if not first and (before.strip() or not dropped):
            first = line
        line += mark.endswith("\n")
        depth += (mark in "[{(") - (mark in "]})")
        if ends:
            if first:
                yield first, "".join(pieces).strip()
            pieces, first = [], 0
    if first:  # a bracket is never closed
        yield first, "".join(pieces).strip()


def _without_block_comments(text: str) -> str:
    """`%{` and `%}` count only on lines of their own, and may be nested."""
    kept, depth = [], 0
    for line in re.split(r"\r\n|\r|\n", text):
        depth += line.strip() in ("%{", "#{")
        kept.append("" if depth else line)
        depth -= depth > 0 and line.strip() in ("%}", "#}")
    return "\n".join(kept)


def matrix_cells(body: str) -> list[list[str]]:
    """The cells of what stands between `[` and `]`."""
    rows = (row.replace(",", " ").split() for row in re.split(r"[;\n]", body))
    return [row for row in rows if row]


def number(text: str, names: Names) -> float:
    """The value of a constant expression. Raises `ValueError` if it is anything else."""
    try:
        return float(text)
    except ValueError:
        return _value(_parsed(text), names)


def factor(text: str, subject: str, names: Names) -> float:
    """By how much an expression scales the name `subject`; `ValueError` if it does more."""
    node = tree = _parsed(text)

    def holds(part: ast.AST) -> bool:
        return any(isinstance(n, ast.Name) and n.id == subject for n in ast.walk(part))

    while not (isinstance(node, ast.Name) and node.id == subject):
        match node:
            case ast.UnaryOp(operand=inner):
                node = inner
            case ast.BinOp(left, ast.Mult() | ast.Div(), right) if not holds(right):
                node = left
            case ast.BinOp(left, ast.Mult(), right) if not holds(left):
                node = right
            case _:
                raise ValueError(text)
    return _value(tree, {**names, subject: 1.0})


def _parsed(text: str) -> ast.expr:
    # The two languages group a^b^c differently, and only Python has ** and //.
    if len(text) > 300 or re.search(r"\^[^*/]*\^|\*\*|//", text):
        raise ValueError(text)
    python = re.sub(r"\.(?=[*/^])", "", text).replace("^", "**")
    try:
        with warnings.catch_warnings(action="ignore"):
            return ast.parse(python.strip(), mode="eval").body
    except SyntaxError:
        raise ValueError(text) from None


def _value(node: ast.expr, names: Names) -> float:
    try:
        match node:
            case ast.Constant(int() | float() as value):
                return float(value)
            case ast.Name() | ast.Attribute():
                found = names[ast.unparse(node)]
                ((value,),) = found if isinstance(found, list) else ((found,),)
                return float(value)
            case ast.UnaryOp(sign, operand):
                return _OPERATORS[type(sign)](_value(operand, names))
            case ast.BinOp(left, sign, right):
                return _OPERATORS[type(sign)](_value(left, names), _value(right, names))
            case ast.Call(ast.Name(name), [argument], []) if name not in names:
                return float(_FUNCTIONS[name](_value(argument, names)))
            case ast.Call(ast.Attribute() as matrix, [row, column], []):
                cells = names[ast.unparse(matrix)][position(_value(row, names))]
                return float(cells[position(_value(column, names))])
    except (LookupError, ArithmeticError, TypeError) as error:
        raise ValueError(error) from None
    raise ValueError(ast.unparse(node))


def position(index: float) -> int:
    """MATLAB counts from 1."""
    if not (index >= 1 and index % 1 == 0):
        raise ValueError(index)
    return int(index) - 1
