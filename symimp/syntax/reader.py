"""Text to model."""

from collections.abc import Iterator, Mapping, Sequence
from contextlib import contextmanager

import sympy as sp
from sympy import Basic, Expr, IndexedBase, Symbol

from symimp.algebra.names import natural_key
from symimp.errors import DomainError
from symimp.model.general import GeneralModel
from symimp.model.model import Model
from symimp.parsing.node import Node, split_name
from symimp.parsing.parser import ParsedModel, is_simple_name, parse_clauses, parse_item, parse_model
from symimp.parsing.punctuation import TOO_DEEP
from symimp.syntax.assembly import CONSTANT, assembled
from symimp.syntax.clauses import ClauseReader, parameters_of, require_used, take_definitions, take_settings
from symimp.syntax.draft import Draft
from symimp.syntax.evaluator import Evaluator
from symimp.syntax.general_form import RANGED, SET_SIZE
from symimp.syntax.misreadings import check_names
from symimp.syntax.vocabulary import Definition, Vocabulary, unknown_name


def read_model(
    text: str, *, settings: Sequence[str] = (), assume: Sequence[str] = (), normalize: bool = False
) -> Model | GeneralModel:
    """`settings` are texts such as "a=1/2" and `assume` texts such as "a > b"; both come before any inference."""
    with nesting_guard():
        return assembled(read_draft(text, settings, assume), normalize=normalize)


def read_expression(text: str, model: Model | GeneralModel) -> Expr:
    """An expression in the names of `model`. Any other name is a new plain symbol; phi[i] is `Indexed`."""
    with nesting_guard(), _about(model, text) as (evaluator, tree):
        return evaluator.value(tree)


def read_condition(text: str, model: Model | GeneralModel) -> Basic:
    """A relation, or several joined by `And` or `Or`, with names as in `read_expression`."""
    with nesting_guard(), _about(model, text) as (evaluator, tree):
        return evaluator.condition(tree)


@contextmanager
def nesting_guard() -> Iterator[None]:
    """Brackets are counted, but definitions and signs can nest without any."""
    try:
        yield
    except RecursionError:
        raise DomainError(TOO_DEEP) from None


def read_draft(text: str, settings: Sequence[str], assume: Sequence[str]) -> Draft:
    parsed = parse_model(text)
    beside = Beside(settings, assume, parsed.words)
    vocabulary = Vocabulary.of(parsed.declared, parsed.formula, [*parsed.clauses, *beside.clauses])
    take_settings(vocabulary, beside.settings)
    clauses = take_definitions(vocabulary, parsed.clauses)
    assumed = take_definitions(vocabulary, beside.assumptions)
    vocabulary.settle_size()
    evaluator = Evaluator(vocabulary)
    evaluator.notes += parsed.notes
    _take_euler(parsed, evaluator)
    if parsed.formula.type == "relation" and "=" in parsed.formula.value:
        raise parsed.formula.error(
            "This is an equation. A model is written f(x1, x2) = formula, or as the formula alone."
        )
    function = evaluator.value(parsed.formula)
    draft = Draft(function, _agents(evaluator, function, parsed.formula), name=parsed.name, notes=evaluator.notes)
    check_names(evaluator, parsed.formula)
    ClauseReader(evaluator, draft).read(clauses)
    beside.finish(evaluator, draft, assumed)
    return draft


class Beside:
    """The values and assumptions that come beside a model."""

    def __init__(self, settings: Sequence[str], assume: Sequence[str], words: frozenset[str]) -> None:
        self.settings = [clause for text in settings for clause in parse_clauses(text, words)]
        self.assumptions = [clause for text in assume for clause in parse_clauses(text, words)]
        self.clauses = [*self.settings, *self.assumptions]

    def finish(self, evaluator: Evaluator, draft: Draft, assumed: Sequence[Node]) -> None:
        """Reads the assumptions that are no definitions, and refuses what is about no name of the model."""
        reader = ClauseReader(evaluator, draft)
        for clause in assumed:
            known, count = {*evaluator.symbols, *evaluator.indexed}, len(draft.relations)
            reader.read([clause])
            added = list(draft.relations)[count:]
            names = {getattr(symbol, "base", symbol).name for relation in added for symbol in relation.free_symbols}
            if names and not names & (known | {symbol.name for symbol in parameters_of(draft)}):
                parameters = (name for name in known if not evaluator.vocabulary.is_agent(name))
                raise unknown_name(clause, min(names), sorted(parameters, key=natural_key))
        require_used(evaluator, draft, self.clauses)


def _take_euler(parsed: ParsedModel, evaluator: Evaluator) -> None:
    """In LaTeX, an e with an exponent is Euler's number, and then so is every e."""
    words = evaluator.vocabulary
    powers = (node for tree in (parsed.formula, *parsed.clauses) for node in tree.walk() if node.is_a("power", "latex"))
    base = next((node.children[0] for node in powers if node.children[0].is_a("NAME", "e")), None)
    if base and not words.is_agent("e") and "e" not in words.definitions:
        words.definitions["e"] = Definition(base, base.recast("CONSTANT", "e"))
        evaluator.notes.append("e^{…} is read as exp(…), with e as Euler's number.")


def _agents(evaluator: Evaluator, function: Expr, formula: Node) -> tuple[Symbol, ...] | IndexedBase:
    words = evaluator.vocabulary
    if function.has(*RANGED, sp.Indexed):
        if words.stem is None or words.is_declared:
            advice = "Name them x[i], or declare them, as in f(u) = prod(u[i], i=1..n)."
            raise DomainError(f"The ranges of f run over no agents. {SET_SIZE if words.is_declared else advice}")
        return IndexedBase(words.stem)
    if words.is_declared:
        return tuple(evaluator.symbols.setdefault(name, Symbol(name)) for name in words.agents)
    names = sorted(filter(words.is_agent, evaluator.symbols), key=natural_key)
    if names:
        return tuple(evaluator.symbols[name] for name in names)
    if not function.free_symbols:
        raise DomainError(CONSTANT)
    check_names(evaluator, formula)
    found = sorted(evaluator.symbols, key=natural_key)
    example = f"f({', '.join(found[:6])}{', …' * (len(found) > 6)}) = {formula.typed}"
    raise DomainError(
        f"f has no agent: no x1, x2, … and no x, y or z. Declare the names that are agents, as in\n  {example}"
    )


@contextmanager
def _about(model: Model | GeneralModel, text: str) -> Iterator[tuple[Evaluator, Node]]:
    if isinstance(model, Model):
        symbols = [*model.symbols, *model.parameters]
        vocabulary = Vocabulary(dict.fromkeys(agent.name for agent in model.agents), is_declared=True)
    else:
        symbols = [symbol for symbol in model.function.free_symbols if not symbol.is_Indexed]
        vocabulary = Vocabulary(stem=model.agent.name, sizes={model.size.name})
    given = spellings_of(symbols)
    tree = parse_item(text, whole_words(given))
    vocabulary.learn_indices(list(tree.walk()))
    evaluator = Evaluator(vocabulary, given)
    if isinstance(model, Model):
        if "n" not in given:
            evaluator.symbols["n"] = sp.Integer(len(model.agents))
        vocabulary.sizes.add("n")
    free = {*vocabulary.indices, model.index.name} if isinstance(model, GeneralModel) else {"i", "j"} - given.keys()
    with evaluator.binding({name: Symbol(name) for name in free}):
        yield evaluator, tree


def spellings_of(symbols: Sequence[Symbol]) -> dict[str, Expr]:
    """Symbols by the name that the reader makes of theirs: x1 for x_1."""
    return {canonical_name(symbol.name): symbol for symbol in symbols} | {symbol.name: symbol for symbol in symbols}


def canonical_name(name: str) -> str:
    if name.isascii() and name.isalnum():
        return name
    try:
        return Vocabulary().fixed_name(parse_item(name)) or name
    except DomainError:
        return name


def whole_words(names: Mapping[str, Expr]) -> frozenset[str]:
    return frozenset(name for name in names if name and not is_simple_name(name) and split_name(name)[1] is None)
