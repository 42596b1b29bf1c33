"""A WOA variant: a falls along a cosine, and a whale that got worse returns to where it was."""

from math import cos, pi

from pymoo.core.replacement import ImprovementReplacement

from geltr_pymoo import GELTRWOA


class CosineWOA(GELTRWOA):
    def schedule(self, progress):
        return self.a_start * (1 + cos(pi * progress)) / 2

    def _advance(self, infills=None, **kwargs):
        self.pop = ImprovementReplacement().do(self.problem, self.pop, infills)


algorithm = CosineWOA()
