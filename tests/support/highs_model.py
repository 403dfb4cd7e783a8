"""A problem's relaxation as HiGHS takes it."""

from mpdit.bridges import to_highs


def highs_model(problem):
    return to_highs(problem.replace(integer=False), names=False).getLp()
