"""Parse tree to SymPy expression."""

from collections.abc import Iterable, Iterator, Mapping
from contextlib import contextmanager

import sympy as sp
from sympy import Basic, Expr, IndexedBase, Integer, S, Symbol

from symimp.algebra.names import natural_key
from symimp.errors import DomainError, TextError
from symimp.functions.family import Family
from symimp.limits import MAX_AGENTS
from symimp.parsing.node import Node, joined_name, split_name
from symimp.parsing.products import base_of
from symimp.parsing.punctuation import decimal_comma
from symimp.parsing.spellings import close_function, is_one_letter
from symimp.syntax import arithmetic, calls
from symimp.syntax.conditions import CONNECTIVES, condition_of
from symimp.syntax.vocabulary import Definition, Vocabulary

# How much longer than its text a model may get when its sums and definitions are written out.
MAX_EXPANSION = 300_000
UNKNOWN_FUNCTIONS = ("f", "g", "h")
_CONSTANTS = {"pi": S.Pi, "e": S.Exp1, "oo": S.Infinity}


class Evaluator:
    """Evaluates the trees of one model, and remembers which names they used."""

    def __init__(self, vocabulary: Vocabulary, given: Mapping[str, Expr] | None = None) -> None:
        self.vocabulary = vocabulary
        self.symbols: dict[str, Expr] = dict(given or {})  # every name met that has no definition
        self.indexed: dict[str, None] = {}  # the stems met with a running index
        self.used: set[Definition] = set()
        self.notes: list[str] = []
        self.scope: dict[str, Expr] = {}
        self._values: dict[str, tuple[Expr, int]] = {}
        self._expansion = 0
        self._repeats = 1

    def value(self, node: Node) -> Expr:
        node = node.unwrapped()
        try:
            return getattr(self, f"_{node.type.lower()}", self._misplaced)(node)
        except TextError:
            raise
        except DomainError as error:
            raise node.error(str(error)) from None

    def items(self, *nodes: Node) -> list[Expr]:
        """The members of these lists. One of symbolic length is a single `Family`."""
        members: list[Expr] = []
        for node in nodes:
            if node.type == "bracket" or node.is_a("call", "list"):
                members += self.items(*node.children)
            elif node.type == "family":
                members += self._members(node)
            elif node.type == "pair":
                members += self._cells(node)
            elif node.type == "NAME" and self.is_list(node):
                members += self._vector(node)
            else:
                members.append(self.value(node))
        return members

    def is_list(self, node: Node) -> bool:
        words = self.vocabulary
        if node.type == "NAME":
            name = node.value
            return name not in self.scope and (name in words.lists or (name == words.stem and name not in words.agents))
        is_pair = node.type == "bracket" and (node.value != "()" or node.unwrapped().type == "bracket")
        return is_pair or node.type in ("family", "pair") or node.is_a("call", "list")

    def condition(self, node: Node) -> Basic:
        return condition_of(self, node)

    def is_agent(self, expr: Basic) -> bool:
        if expr.is_Indexed:
            return expr.base.name == self.vocabulary.stem
        return expr.is_Symbol and self.vocabulary.is_agent(expr.name)

    def agents_in(self, expr: Expr) -> list[Expr]:
        return sorted(filter(self.is_agent, expr.atoms(Symbol, sp.Indexed)), key=natural_key)

    def parameter_names(self, names: Iterable[str]) -> list[str]:
        words = self.vocabulary
        return sorted((name for name in names if not words.is_agent(name) and name != words.stem), key=natural_key)

    @contextmanager
    def binding(self, names: Mapping[str, Expr], *, alone: bool = False) -> Iterator[None]:
        outer = self.scope
        self.scope = dict(names) if alone else {**outer, **names}
        try:
            yield
        finally:
            self.scope = outer

    def charge(self, place: Node, size: int) -> None:
        self._expansion += size
        if self._expansion > MAX_EXPANSION:
            raise place.error(f"Written out, this is too large: the limit is {MAX_EXPANSION:,} terms and factors.")

    def _number(self, node: Node) -> Expr:
        return sp.Rational(node.value.numerator, node.value.denominator)

    def _known(self, node: Node) -> Expr:
        return node.value

    def _native(self, node: Node) -> Expr:
        """A Python function of values and of lists, from a model that was given as a SymPy expression."""
        return node.value(*(self.items(part) if part.type == "bracket" else self.value(part) for part in node.children))

    def _constant(self, node: Node) -> Expr:
        return _CONSTANTS[node.value] if node.value in _CONSTANTS else self._misplaced(node)

    def _name(self, node: Node) -> Expr:
        return self.scope[node.value] if node.value in self.scope else self._named(node.value, node)

    def _named(self, name: str, place: Node) -> Expr:
        if name in self.symbols:
            return self.symbols[name]
        words = self.vocabulary
        if listed := words.lists.get(name):
            first, second, *_ = listed.body.children
            raise decimal_comma(first, second) or listed.body.error(f"{name} takes one value, not a list.")
        if found := self._definition(name):
            return self._defined(name, *found, place)
        if name == "pi" and place.text and not words.is_agent(name):
            return S.Pi
        return self.symbols.setdefault(name, Symbol(name))

    def _definition(self, name: str) -> tuple[Definition, dict[str, Expr]] | None:
        if name in self.vocabulary.definitions:
            return self.vocabulary.definitions[name], {}
        stem, number = split_name(name)
        if number is not None and (rule := self.vocabulary.rules.get(stem)):
            return rule, {rule.index or "": Integer(number)}
        return None

    def _defined(self, name: str, definition: Definition, scope: dict[str, Expr], place: Node) -> Expr:
        if definition.parameters:
            raise place.error(f"{name} is a function, so it needs its arguments in brackets.")
        if name in self._values:
            value, size = self._values[name]
            if value is S.NaN:
                raise place.error(f"{name} is defined in terms of itself.")
            self.charge(place, size - 1)
            return value
        self._values[name] = S.NaN, 0
        before = self._expansion
        value = self._expanded(definition, scope, place)
        self._values[name] = value, 1 if value.is_Atom else self._expansion - before
        return value

    def _expanded(self, definition: Definition, scope: dict[str, Expr], place: Node) -> Expr:
        self.used.add(definition)
        self.charge(place, _size(definition.body))
        with self.binding(scope, alone=True):
            return self.value(definition.body)

    def _indexed(self, node: Node) -> Expr:
        member = self._member(node)
        if isinstance(member, str):
            return self._named(member, node)
        self.indexed[node.value] = None
        if (rule := self.vocabulary.rules.get(node.value)) and len(member) == 1:
            return self._defined(f"{node.value}{member}", rule, {rule.index or "": member[0]}, node)
        return IndexedBase(node.value)[tuple(member)]

    def _member(self, node: Node) -> str | list[Expr]:
        """The name that a subscripted name is here, or its indices while they are symbolic."""
        words = self.vocabulary
        parts: list[Expr | str] = []
        for sub in node.children:
            if sub.type != "NAME" or sub.value in self.scope or sub.value in words.sizes:
                parts.append(self.value(sub))
            elif len(sub.value) == 2 and all(letter in self.scope for letter in sub.value):
                parts += [self.scope[letter] for letter in sub.value]
            elif node.value == words.stem and sub.value in (*words.indices, "n"):
                raise sub.error(f"The index {sub.value} has no range here. Write sum(…, {sub.value}=1..n) or prod(…).")
            else:
                parts.append(sub.value)
        indices = [part for part in parts if not isinstance(part, str)]
        if all(index.is_Integer and 0 <= index < 10**9 for index in indices):
            if self.scope:
                self.indexed[node.value] = None
            return joined_name(node.value, map(str, parts))
        if len(indices) < len(parts) or any(index.is_number or self.agents_in(index) for index in indices):
            raise node.error("An index must be a whole number, 0 or more.")
        return indices

    def _members(self, node: Node) -> list[Expr]:
        term, *ends = node.children
        low, high = map(self.value, ends)
        for end, value in zip(ends, (low, high), strict=True):
            if (value.is_number and not value.is_Integer) or self.agents_in(value):
                raise end.error(f"The end of a range must be a whole number, and {end.typed} is not.")
        if not (low.is_Integer and high.is_Integer):
            with self.binding({node.value: Symbol(node.value)}):
                return [Family(self.value(term), (Symbol(node.value), low, high))]
        count = max(0, int(high - low + 1))
        if count > MAX_AGENTS:
            raise ends[1].error(f"This range is too large: the limit is {MAX_AGENTS:,} agents, or terms of one sum.")
        size, outer = count * _size(term), self._repeats
        self.charge(node, size * outer)  # as if the ranges around this one had run, so as to refuse at once
        self._expansion -= size * (outer - 1)
        members = []
        for step in range(count):
            self._repeats = outer * count if step == 0 else 1
            with self.binding({node.value: low + step}):
                members.append(self.value(term))
        self._repeats = outer
        return members

    def _cells(self, node: Node) -> list[Expr]:
        """A spreadsheet's x1:x3."""
        (stem, first), (other, last) = (split_name(end.value if end.type == "NAME" else "") for end in node.children)
        if stem != other or first is None or last is None or not 0 < last - first < MAX_AGENTS:
            return [self._misplaced(node)]
        self.charge(node, last - first)
        return [self._named(f"{stem}{number}", node) for number in range(first, last + 1)]

    def _vector(self, node: Node) -> list[Expr]:
        words = self.vocabulary
        if node.value in words.lists:
            count = node.recast("NUMBER", len(words.lists[node.value].body.children))
        else:
            count = node.recast("NUMBER", len(words.agents)) if words.agents else node.recast("NAME", "n")
        term = node.recast("indexed", node.value, [node.recast("NAME", "i")])
        return self._members(node.recast("family", "i", (term, node.recast("NUMBER", 1), count)))

    def _sum(self, node: Node) -> Expr:
        return arithmetic.total(list(map(self.value, node.children)))

    def _negative(self, node: Node) -> Expr:
        return -self.value(node.children[0])

    def _product(self, node: Node) -> Expr:
        return arithmetic.product(list(map(self.value, node.children)))

    def _reciprocal(self, node: Node) -> Expr:
        (divisor,) = node.children
        if divisor.type == "apply" and self._called(divisor) is None:
            name, rest = (part.typed for part in divisor.children)
            raise divisor.children[1].ambiguity(f"…/({name}*{rest})", f"(…/{name})*{rest}")
        return arithmetic.power(self.value(divisor), S.NegativeOne)

    def _power(self, node: Node) -> Expr:
        base, exponent = map(self.value, node.children)
        if base.is_Symbol and base.name in ("e", "E") and not self.is_agent(base) and self.agents_in(exponent):
            self.notes.append(f"{base} is a parameter here. For the exponential function, write exp(…).")
        return arithmetic.power(base, exponent)

    def _call(self, node: Node) -> Expr:
        return self._relation(node) if node.value in CONNECTIVES else calls.value_of(self, node)

    _lattice = _call

    def _relation(self, node: Node) -> Expr:
        """A condition as a number: 1 where it holds."""
        if node.type == "relation" and "=" in node.value:
            raise node.error(f"Cannot read '{node.typed}' here: a function takes no named arguments.")
        return arithmetic.piecewise((S.One, self.condition(node)), (S.Zero, S.true))

    def _apply(self, node: Node) -> Expr:
        name, rest = node.children
        called = self._called(node)
        if called is None:
            self._require_factor(name, base_of(rest))
            return arithmetic.product([self.value(name), self.value(rest)])
        return arithmetic.power(called, self.value(rest.children[1])) if rest.type == "power" else called

    def _called(self, node: Node) -> Expr | None:
        """The value of a defined or unknown function before a bracket. None if the name is neither."""
        name, arguments = node.children[0], base_of(node.children[1]).children
        if name.value in self.scope:
            return None
        member = name.value if name.type == "NAME" else self._member(name)
        found = self._definition(member) if isinstance(member, str) else None
        if not isinstance(member, str) and (rule := self.vocabulary.rules.get(name.value)):
            found = rule, {rule.index or "": member[0]}
        if found:
            definition, scope = found
            if not definition.parameters:
                return None
            calls.require_count(name.typed, len(arguments), len(definition.parameters), len(definition.parameters))
            return self._expanded(
                definition, scope | dict(zip(definition.parameters, map(self.value, arguments), strict=True)), name
            )
        stem = split_name(name.value)[0]
        if stem not in UNKNOWN_FUNCTIONS or self.vocabulary.is_agent(name.value) or len(arguments) != 1:
            return None
        if arguments[0].unwrapped().type not in ("NAME", "indexed") or not self.is_agent(
            agent := self.value(arguments[0])
        ):
            return None
        return sp.Function(member)(agent) if isinstance(member, str) else sp.Function(name.value)(*member, agent)

    def _require_factor(self, name: Node, bracket: Node) -> None:
        """Refuses a name before a bracket unless the two are plainly a product."""
        stem, inside, shown = split_name(name.value)[0], bracket.children, name.typed
        is_letter = is_one_letter(stem)
        close = close_function(stem)
        is_known = stem in self.vocabulary.definitions or self.vocabulary.is_agent(name.value)
        if len(inside) != 1 or not (is_letter or (name.end < bracket.start and (is_known or not close))):
            if stem in UNKNOWN_FUNCTIONS:
                raise name.error(f"The unknown function {shown} takes one argument, a bare agent.")
            advice = f"Did you mean {close}?" if close and not is_letter else f"For a product, write {shown}*(…)."
            raise name.error(f"Unknown function {shown}. {advice}")
        only = inside[0]
        if only.type == "NUMBER" and isinstance(only.value, int) and name.end == bracket.start and name.value == stem:
            raise name.ambiguity(f"{shown}[{only.typed}]", f"{shown}*{only.typed}")
        if (only.type == "NAME" and self.vocabulary.is_agent(only.value)) or (
            stem in UNKNOWN_FUNCTIONS and only.type == "power"
        ):
            self.notes.append(
                f"{shown}{bracket.typed} is read as a product. Unknown functions are f, g and h, of one bare agent."
            )

    def _bracket(self, node: Node) -> Expr:
        if not node.children:
            raise node.error("These brackets are empty.")
        for before, after in zip(node.children, node.children[1:], strict=False):
            if error := decimal_comma(before, after):
                raise error
        raise node.error("A list cannot stand here: one value is needed. Is a function's name missing before it?")

    def _function(self, node: Node) -> Expr:
        raise node.error(f"{node.typed} needs an argument, in brackets.")

    def _subscript(self, node: Node) -> Expr:
        raise node.children[1].error("Only a name can have a subscript.")

    def _misplaced(self, node: Node) -> Expr:
        raise node.error(f"Cannot read '{node.typed}' here: a number or an expression is needed.")


def _size(tree: Node) -> int:
    return sum(1 for _ in tree.walk())
