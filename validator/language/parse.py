"""Text to syntax."""

import math
import re
from functools import cache, lru_cache
from typing import Any

from lark import Lark, Token, Transformer, UnexpectedCharacters, UnexpectedToken, v_args

from validator.language import syntax
from validator.language.syntax import Expression, RuleError

DEEPEST_NESTING = 60
LONGEST_RULE = 50_000

_GRAMMAR = r"""
?start: scoped
?scoped: SCOPE expression -> scope
       | expression
?expression: IF either "then" expression ["else" expression] -> conditional
       | either
?either: both ("or" both)*
?both: comparison ("and" comparison)*
?comparison: terms (COMPARATOR terms ("within" terms)?)?
?terms: product (SIGN product)*
?product: unary | product FACTOR unary
?unary: SIGN unary -> signed
       | NUMBER -> number
       | STRING -> text
       | MEMBER -> text
       | REFERENCE -> reference
       | (NAME | PINNED) ("[" expression ("," expression)* "]")? -> name
       | NAME "(" scoped ("," scoped)* ")" -> call
       | "(" expression ")"

IF: "if"
SCOPE.3: /\[\s*(\([^()\[\]]*\)[\s,]*)+\]/
MEMBER.3: /\[\w+:[\w.-]+\]/
COMPARATOR.2: /i?(<=|>=|=)|!=|<|>|(eq|ne|lt|le|gt|ge)\b/
PINNED.2: /\w+\.(?![eE]\d)[a-z][a-z0-9_]*/
REFERENCE: /\{[^{}]*\}/
NUMBER: /(\d+\.?\d*|\.\d+)([eE][+-]?\d+)?/
STRING: /"[^"]*"|'[^']*'/
NAME: /[A-Za-z_]\w*/
SIGN: /[+-]/
FACTOR: /[*\/]/
%ignore /\s+/
"""
_WORDS = {"eq": "=", "ne": "!=", "lt": "<", "le": "<=", "gt": ">", "ge": ">="}


@lru_cache(maxsize=8192)
def parse(text: str) -> Expression:
    if len(text) > LONGEST_RULE:
        raise RuleError(f"a rule has at most {LONGEST_RULE:,} characters.", LONGEST_RULE)
    try:
        expression: Any = _parser().parse(text)
    except UnexpectedCharacters as error:
        at = error.pos_in_stream or 0
        unclosed = text[at] in "{\"'"
        raise RuleError(
            f"{text[at]} is never closed." if unclosed else f"unexpected {text[at]}.", at
        ) from None
    except UnexpectedToken as error:
        if error.token.type == "$END":
            raise RuleError("the rule ends too early.", len(text.rstrip())) from None
        raise RuleError(f"unexpected {error.token}.", error.token.start_pos or 0) from None
    _refuse_deep_nesting(expression)
    return expression  # type: ignore[no-any-return]


def _refuse_deep_nesting(expression: Expression) -> None:
    level = [expression]
    for _ in range(DEEPEST_NESTING):
        level = [part for outer in level for part in syntax.parts(outer)]
        if not level:
            return
    raise RuleError(f"a rule nests at most {DEEPEST_NESTING} deep.", level[0].at)


def _at(token: Token) -> int:
    return token.start_pos or 0


def _pieces(token: Token, pattern: str) -> tuple[tuple[str, int], ...]:
    return tuple((found[1].strip(), _at(token) + found.start(1)) for found in re.finditer(pattern, token))


@v_args(inline=True)
class _Builder(Transformer[Token, Expression]):
    def scope(self, scope: Token, body: Expression) -> Expression:
        return syntax.Scoped(_at(scope), _pieces(scope, r"\(\s*([^()]*)\)"), body)

    def conditional(
        self, keyword: Token, condition: Expression, then: Expression, otherwise: Expression | None
    ) -> Expression:
        return syntax.Conditional(_at(keyword), condition, then, otherwise)

    def either(self, *sides: Expression) -> Expression:
        return syntax.Call(sides[0].at, "or", sides)

    def both(self, *sides: Expression) -> Expression:
        return syntax.Call(sides[0].at, "and", sides)

    def comparison(
        self, left: Expression, operator: Token, right: Expression, within: Expression | None = None
    ) -> Expression:
        symbol = _WORDS.get(operator, operator.removeprefix("i"))
        return syntax.Comparison(_at(operator), symbol, left, right, operator.startswith("i"), within)

    def terms(self, first: Expression, *rest: Any) -> Expression:
        signed = [(-1 if sign == "-" else 1, term) for sign, term in zip(rest[::2], rest[1::2], strict=True)]
        return syntax.Terms(first.at, ((1, first), *signed))

    def product(self, left: Expression, operator: Token, right: Expression) -> Expression:
        return syntax.Call(_at(operator), str(operator), (left, right))

    def signed(self, sign: Token, operand: Expression) -> Expression:
        factor = -1 if sign == "-" else 1
        if isinstance(operand, syntax.Literal) and isinstance(operand.value, float):
            return syntax.Literal(_at(sign), factor * operand.value)
        return syntax.Terms(_at(sign), ((factor, operand),))

    def number(self, token: Token) -> Expression:
        if not math.isfinite(float(token)):
            raise RuleError(f"{token} is too large a number.", _at(token))
        return syntax.Literal(_at(token), float(token))

    def text(self, token: Token) -> Expression:
        return syntax.Literal(_at(token), token[1:-1])

    def reference(self, token: Token) -> Expression:
        (tab, _), *selections = _pieces(token, r"[{,]\s*([^,}]*)")
        return syntax.Reference(_at(token), tab, tuple(selections))

    def name(self, token: Token, *keys: Expression) -> Expression:
        if token in ("true", "false") and not keys:
            return syntax.Literal(_at(token), token == "true")
        scenario, _, name = token.rpartition(".")
        return syntax.Name(_at(token), name, scenario, keys)

    def call(self, token: Token, *arguments: Expression) -> Expression:
        return syntax.Call(_at(token), str(token), arguments)


@cache
def _parser() -> Lark:
    return Lark(_GRAMMAR, parser="lalr", transformer=_Builder())
