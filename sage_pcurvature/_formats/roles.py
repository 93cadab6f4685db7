r"""
Which name is the variable, which the derivation, and which the unknown function
"""

from __future__ import annotations

import re
from collections.abc import Collection, Sequence
from dataclasses import dataclass

from .declarations import Declarations
from .errors import ReadError, Remedy, shown
from .tokens import Token

DIFFERENTIATIONS = {"diff", "Diff", "derivative", "Derivative"}
CASTS = {"ZZ", "QQ", "Integer", "Rational", "expand", "Expand"}
_RESERVED = DIFFERENTIATIONS | CASTS | {"Eq", "`$`", "`@@`"}

_CONVENTIONS = {
    "derivation": re.compile(r"(?:D|∂|partial|d/d|d(?=.))_?(.*)"),
    "theta": re.compile(r"(?:[tT]heta|θ|Θ|T(?=.))_?(.*)"),
}
_USUAL_VARIABLES = ("x", "z", "t")


@dataclass(frozen=True)
class Options:
    """What the user says about the text."""

    variable: str | None = None
    derivation: str | None = None
    theta: str | None = None
    commutative: bool | None = None
    name: str | None = None


@dataclass(frozen=True)
class Roles:
    """``operators`` maps each name of d/dx to "derivation", and each of x d/dx to "theta"."""

    variable: str
    operators: dict[str, str]
    function: str | None = None


def conventional_role(name: str, others: Collection[str]) -> tuple[str, str] | None:
    """Return the role of a name like ``Dx`` or ``theta``, and the variable it mentions, if any."""
    for role, pattern in _CONVENTIONS.items():
        match = pattern.fullmatch(name)
        if match and (match[1] in others or not match[1] or re.fullmatch(r"[^\W\d_]", match[1])):
            return role, match[1]
    return None


def with_letters_apart(tokens: Sequence[Token]) -> list[Token]:
    """Read ``xy'`` and ``xD`` as products, where ``y`` is differentiated or ``D`` occurs alone."""
    names = {token.text for token in tokens if token.kind == "name"}
    primed = {a.text for a, b in zip(tokens, tokens[1:], strict=False) if b.kind == "'"}
    lasts = names & (primed | {"D"} | ({"y"} & {name[-1] for name in primed}))
    products = {n for n in names if len(n) == 2 and n[0].islower() and n[1] in lasts}
    result = []
    for token in tokens:
        if token.text in products and token.text[0] != "d":
            result.append(token._replace(text=token.text[0]))
            token = Token("name", token.text[1], token.at + 1, is_spaced=False)
        result.append(token)
    return result


def assign_roles(
    tokens: Sequence[Token], known: Collection[str], options: Options, declared: Declarations
) -> Roles:
    """Return the roles of all names in ``tokens`` but the ``known`` ones, or name the doubt."""
    places: dict[str, int] = {}
    for token in tokens:
        if token.kind == "name" and token.text not in known and token.text not in _RESERVED:
            places.setdefault(token.text, token.at)
    function, argument = _differentiated(tokens, places)
    given = {options.derivation: "derivation", options.theta: "theta"}
    operators = {name: given[name] for name in places if name in given}
    variable = options.variable or argument
    if function is None:
        operators = _operators(places, options, declared) | operators
        function, argument = _operand(tokens, places, operators)
        variable = variable or argument
    else:
        operators |= {name: "derivation" for name in places if name.startswith("d/d")}
        if "D" not in (variable, function, *operators):  # Maple's and Mathematica's
            places.pop("D", None)

    rest = [name for name in places if name not in operators and name != function]
    if not operators and function is None:
        raise _no_derivation(rest, places, options, tokens[0].at)
    mentioned = {name: _mentioned(name, rest, declared) for name in operators}
    if variable is None:
        variable = next(filter(None, mentioned.values()), None) or _likeliest(rest, function)
        if variable in rest and (role := conventional_role(variable, ())):
            if variable not in mentioned.values():
                reason = f"{shown(variable)} may be the variable, or a derivation"
                remedies = [{"variable": variable}, {role[0]: variable}]
                raise ReadError(reason, places[variable], remedies)
    for name in rest:
        if name != variable:
            raise _extra(name, places[name], variable)
    for name, other in mentioned.items():
        is_settled = options.variable is not None and name in given
        if other and other != variable and not is_settled:
            reason = f"{shown(name)} belongs to {shown(other)}, not to {shown(variable)}"
            raise ReadError(reason, places[name], [{"variable": variable, operators[name]: name}])
    if variable == function or variable in operators:
        raise ReadError(f"{shown(variable)} is the variable and has another role too", tokens[0].at)
    return Roles(variable, operators, function)


def _differentiated(tokens: Sequence[Token], free: Collection[str]) -> tuple[str | None, str | None]:
    """Return the function, if the text has a notation for derivatives, and its argument."""
    texts = [token.text for token in tokens] + [""] * 6
    function, is_equation = None, False
    for i, text in enumerate(texts[:-6]):
        if text == "'" or text in DIFFERENTIATIONS or text == "@@":
            is_equation = True
        elif text == "D" and texts[i + 2] in free:
            is_maple = texts[i + 1] == "(" and texts[i + 3] == ")" and texts[i + 4] in ("(", ")")
            is_equation |= is_maple or (texts[i + 1] == "[" and texts[i + 3] in ("[", ","))
        if function is None and text in free and text != "D":
            is_first_argument = texts[i - 2] in (*DIFFERENTIATIONS, "D") and texts[i - 1] in "(["
            is_raised = texts[i + 1 : i + 4] == ["^", "{", "("]
            is_equation |= is_raised and text in ("y", "f")
            if (
                texts[i + 1] in ("'", ".")
                or (is_first_argument and texts[i + 1] in (",", ")"))
                or (is_first_argument and _argument(texts, i, free))
                or (texts[i - 2] + texts[i - 1] + texts[i + 1] in ("][]", ")()") and is_equation)
            ):
                function = text
    if not is_equation:
        return None, None
    applied = [(text, _argument(texts, i, free)) for i, text in enumerate(texts) if text in free]
    applied = [(name, x) for name, x in applied if x and name != "D"]
    function = function or next((name for name, _ in applied), "y" if "y" in free else None)
    if function is None:
        raise ReadError("no unknown function is differentiated here", tokens[0].at)
    arguments = [x for name, x in applied if name == function]
    arguments += [
        texts[i + 4]
        for i, text in enumerate(texts[:-6])
        if text in DIFFERENTIATIONS and texts[i + 3] == "," and texts[i + 4] in free
    ]
    return function, arguments[0] if arguments else None


def _argument(texts: Sequence[str], i: int, free: Collection[str]) -> str | None:
    """Return ``x``, if the name at ``i`` begins a form like ``y(x)``, ``y'[x]`` or ``y)(x)``."""
    j = i + 1
    while texts[j] == "'":
        j += 1
    j += texts[j] in (")", "]") and texts[i - 1] in ("(", "[") and j == i + 1
    is_applied = texts[j] + texts[j + 2] in ("()", "[]") and texts[j + 1] in free
    return texts[j + 1] if is_applied and texts[j + 1] != texts[i] else None


def _operators(places: dict[str, int], options: Options, declared: Declarations) -> dict[str, str]:
    """Return the roles that declarations and conventions give, where the options are silent."""
    conventions = {name: conventional_role(name, places) for name in places}
    variables = {options.variable} | {role[1] for role in conventions.values() if role}
    operators = {}
    for name, convention in conventions.items():
        if name in variables or name in (options.derivation, options.theta):
            continue
        role = declared.twists.get(name) or (convention[0] if convention else None)
        if role == "unknown":
            reason = f"the ring of {shown(name)} is not plainly twisted by d/dx or x*d/dx"
            raise ReadError(reason, places[name], [{"derivation": name}, {"theta": name}])
        if role and getattr(options, role) is None:
            operators[name] = role
    if len(operators) > 1 and len(operators) == len(places) and not any(variables):
        name = min(operators, key=lambda name: operators[name] != "theta")
        reason = f"{shown(name)} may be the variable, or a derivation"
        raise ReadError(reason, places[name], [{"variable": name}, {"variable": "x"}])
    return operators


def _operand(
    tokens: Sequence[Token], free: Collection[str], operators: Collection[str]
) -> tuple[str | None, str | None]:
    """Return the function in an equation like ``(Dx - x) y = 0``, and its argument."""
    is_leibniz = any(name.startswith("d/d") for name in operators)
    if not operators or not (is_leibniz or any(token.kind in ("=", "==") for token in tokens)):
        return None, None
    others = {name for name in free if name not in operators}
    texts = [token.text for token in tokens] + [""] * 6
    for i, text in enumerate(texts):
        if text in others and len(text) == 1 and (argument := _argument(texts, i, others)):
            return text, argument
    mentioned = {role[1] for name in operators if (role := conventional_role(name, free))}
    has_variable = len(others) > 1 or any(mentioned - {"y"})
    return ("y", None) if "y" in others - mentioned and has_variable else (None, None)


def _mentioned(name: str, rest: Collection[str], declared: Declarations) -> str | None:
    """Return the variable that the name of an operator implies."""
    if name in declared.twists:
        return declared.variables.get(name)
    role = conventional_role(name, rest)
    if role is None:
        return None
    return role[1].lower() if role[1] not in rest and role[1].lower() in rest else role[1]


def _likeliest(rest: Sequence[str], function: str | None) -> str:
    """Return the one name left. Of several, any choice ends in an error on the others."""
    usual = [name for name in _USUAL_VARIABLES if name in rest]
    return (usual or rest or ["t" if function == "x" else "x"])[0]


def _no_derivation(
    names: Sequence[str], places: dict[str, int], options: Options, start: int
) -> ReadError:
    if (given := options.derivation or options.theta) is not None:
        return ReadError(f"{shown(given)} does not occur in the operator", start)
    variable = options.variable or _likeliest(names, None)
    suspects = [name for name in names if name != variable]
    if not suspects and options.variable is None and variable not in _USUAL_VARIABLES:
        suspects = list(names)
    if not suspects:
        return ReadError("there is no derivation here, such as Dx, theta or y'", start)
    remedies: list[Remedy] = [{"theta": suspects[0]}, {"derivation": suspects[0]}]
    reason = f"nothing says which symbol is the derivation, or whether {shown(suspects[0])} "
    reason += f"is {variable}*d/d{variable} or d/d{variable}" if variable != suspects[0] else "is one"
    return ReadError(reason, places[suspects[0]], remedies)


def _extra(name: str, at: int, variable: str) -> ReadError:
    reason = f"extra symbol {shown(name)}: coefficients must be rational in {shown(variable)} alone"
    return ReadError(reason, at)
