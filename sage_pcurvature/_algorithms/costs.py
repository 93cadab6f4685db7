def cheapest(equation):
    return "katz" if equation.p < 10 else "bcs"
