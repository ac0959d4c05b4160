"""Small changes to a module's arithmetic and logic, made by cosmic-ray's operators."""

import difflib
import importlib
import random
from collections.abc import Iterator
from dataclasses import dataclass
from pathlib import Path
from typing import Any

# cosmic-ray has no type hints, and only `scripts/mutate` installs it.
_syntax = importlib.import_module("cosmic_ray.ast")
_mutating = importlib.import_module("cosmic_ray.mutating")
_operators = importlib.import_module("cosmic_ray.operators.provider").OperatorProvider()

# One likely slip for each symbol. Most of the library's other changes, such as + to <<, only raise.
OPERATOR_OF_SYMBOL = {
    "+": "ReplaceBinaryOperator_Add_Sub",
    "-": "ReplaceBinaryOperator_Sub_Add",
    "*": "ReplaceBinaryOperator_Mul_Div",
    "/": "ReplaceBinaryOperator_Div_Mul",
    "**": "ReplaceBinaryOperator_Pow_Mul",
    "&": "ReplaceBinaryOperator_BitAnd_BitOr",
    "|": "ReplaceBinaryOperator_BitOr_BitAnd",
    "<": "ReplaceComparisonOperator_Lt_LtE",
    "<=": "ReplaceComparisonOperator_LtE_Lt",
    ">": "ReplaceComparisonOperator_Gt_GtE",
    ">=": "ReplaceComparisonOperator_GtE_Gt",
    "==": "ReplaceComparisonOperator_Eq_NotEq",
    "!=": "ReplaceComparisonOperator_NotEq_Eq",
    "and": "ReplaceAndWithOr",
    "or": "ReplaceOrWithAnd",
}
NUMBER_OPERATOR = "NumberReplacer"  # adds one, or takes one away
_NOT_CALCULATION = {"tfpdef", "fstring", "decorator"}  # a typed parameter, a message, a cache size


@dataclass(frozen=True)
class Mutant:
    """Describe one change at one place in a module."""

    path: Path
    line: int
    operator: str
    occurrence: int  # among the places in the module where the operator applies

    def applied_to(self, source: str) -> str:
        """Return the module's source with the change made."""
        operator = _operators[self.operator]()
        return str(_mutating.mutate_code(source, operator, self.occurrence))

    def diff(self, source: str) -> str:
        """Return the changed lines as a unified diff, without the names of the files."""
        before = source.splitlines()
        after = self.applied_to(source).splitlines()
        lines = list(difflib.unified_diff(before, after, n=1, lineterm=""))
        return "\n".join(lines[2:])


def mutants_of(path: Path, chance: random.Random) -> Iterator[Mutant]:
    """Yield one mutant for each operator and number that the module calculates with."""
    nodes = list(_syntax.ast_nodes(_syntax.get_ast_from_path(path)))
    leaves = {node.start_pos: node for node in nodes if hasattr(node, "value")}
    for name in [*OPERATOR_OF_SYMBOL.values(), NUMBER_OPERATOR]:
        operator = _operators[name]()
        occurrences: dict[tuple[int, int], list[int]] = {}
        starts = [start for node in nodes for start, _ in operator.mutation_positions(node)]
        for occurrence, start in enumerate(starts):
            occurrences.setdefault(start, []).append(occurrence)
        for start, choices in occurrences.items():
            if _is_calculation(leaves[start]):
                yield Mutant(path, start[0], name, chance.choice(choices))


def _is_calculation(leaf: Any) -> bool:
    if _joins_literals(leaf) or leaf.parent.type == "trailer":  # the latter is an index, as in [0]
        return False
    node = leaf
    while node.parent is not None:
        if node.type in _NOT_CALCULATION or _is_annotation(node):
            return False
        node = node.parent
    return True


def _is_annotation(node: Any) -> bool:
    before = node.get_previous_sibling()
    return bool(before == "->" or (before == ":" and node.parent.type == "annassign"))


def _joins_literals(leaf: Any) -> bool:
    """Return whether this + or | joins texts, lists, dicts or types. Changing it only raises."""
    if leaf.value not in ("+", "|"):
        return False
    for operand in (leaf.get_previous_sibling(), leaf.get_next_sibling()):
        code = operand.get_code(include_prefix=False)
        if code == "None" or code.startswith(('"', 'f"', "[", "{")):
            return True
    return False
