"""Operators printed as the systems and papers print them. Each printer takes the coefficients."""

import json
import re
import textwrap

RAISED = str.maketrans("0123456789", "⁰¹²³⁴⁵⁶⁷⁸⁹")


def _sum(coefficients, factor):
    return " + ".join(f"({a}){factor(i)}" for i, a in enumerate(coefficients) if a)


def _equation(coefficients, derivative, equals="=", times="*"):
    """The odd derivatives go to the right-hand side."""
    sides = [[a if i % 2 == 0 else 0 for i, a in enumerate(coefficients)]]
    sides.append([-a if i % 2 else 0 for i, a in enumerate(coefficients)])
    left, right = (_sum(side, lambda i: times + derivative(i)) or "0" for side in sides)
    return f"{left} {equals} {right}"


def bare(a, x, y):
    return _sum(a, lambda i: f"*D^{i}")


def python(a, x, y):
    terms = _sum(a, lambda i: f"*D{x}**{i}  # order {i}\n").replace("^", "**")
    return (
        f"from ore_algebra import *\nDops, {x}, D{x} = DifferentialOperators()\ndop = (\n{terms})"
    )


def sage(a, x, y):
    rings = f"R.<{x}> = QQ[]\nK = R.fraction_field()\nS.<op> = K['op', K.derivation()]\n"
    return rings + "L = " + _sum(a, lambda i: f"*op^{i}") + "\nprint(L)\n"


def sage_equation(a, x, y):
    equation = _equation(a, lambda i: f"diff({y}, {x}, {i})" if i else y, "==")
    return f"{x} = var('{x}'); {y} = function('{y}')({x})\node = {equation}"


def magma(a, x, y):
    rings = f"F<{x}> := RationalDifferentialField(Rationals());\n"
    rings += "R<op> := DifferentialOperatorRing(F); /* d/dx */\n"
    return rings + "L := " + _sum(a, lambda i: f"*op^{i} // term\n") + ";"


def maple_operator(a, x, y):
    line = "L := " + _sum(a, lambda i: f"*D{x}^{i}").replace(" ", "") + ":"
    return "with(DEtools):\n" + "\\\n".join(textwrap.wrap(line, 17, drop_whitespace=False))


def maple_diff(a, x, y):
    equation = _equation(a, lambda i: "diff(" * i + f"{y}({x})" + f",{x})" * i)
    return f"deq := {{{equation}, {y}(0) = _C[0], (D@@2)({y})(0) = 1/2}};"


def maple_dollar(a, x, y):
    return _equation(
        a, lambda i: f"diff({y}({x}),`$`({x},{i}))" if i % 2 else f"diff({y}({x}),{x}${i})"
    )


def maple_d(a, x, y):
    return _equation(a, lambda i: f"D({y})({x})" if i == 1 else f"(D@@{i})({y})({x})")


def mathematica(a, x, y):
    forms = (
        lambda i: y + "'" * i + f"[{x}]",
        lambda i: f"Derivative[{i}][{y}][{x}]",
        lambda i: f"D[{y}[{x}], {{{x}, {i}}}]",
    )
    equation = _equation(a, lambda i: forms[i % 3](i), "==", " ").replace("*", " ")
    return f"(* a (* nested *) comment *)\node = {equation};"


def paper(a, x, y):
    text = _equation(a, lambda i: y + "′" * i + f"({x})", times=" ").replace("*", "·")
    return re.sub(r"\^(\d+)", lambda m: m[1].translate(RAISED), text).replace("-", "−")


def latex(a, x, y):
    terms = _sum(a, lambda i: rf"\,\partial_{{{x}}}^{{{i}}}").replace("*", r" \cdot ")
    return "$" + terms.replace("(", r"\left(").replace(")", r"\right)") + "$"


def as_json(a, x, y):
    return json.dumps({"variable": x, "coefficients": [str(c) for c in a]})


FORMS = [
    *(bare, python, sage, sage_equation, magma, maple_operator, maple_diff, maple_dollar),
    *(maple_d, mathematica, paper, latex, as_json),
]
