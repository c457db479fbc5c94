"""The values and formulas for r* that the paper prints, for comparison with `critical_r`."""

import math

import pandas as pd

from ..parameters import NEIGHBOR_COUNT
from ..theory.weak_selection import critical_r

WEIGHTS = (0.0, 0.3, 0.6)  # the paper's values of w = w_L = w_R
PRINTED_R_STAR = {  # by neighbourhood and lattice size, with one value for each of WEIGHTS
    ("von_neumann", 5): (5.4118, 4.9493, 5.1351),
    ("von_neumann", 20): (4.0612, 4.0280, 4.2992),
    ("von_neumann", 100): (4.0024, 3.9835, 4.2571),
    ("moore", 5): (10.6154, 10.6087, 11.4000),
    ("moore", 20): (6.1546, 6.8158, math.nan),
    ("moore", 100): (6.0060, 6.6725, 7.5061),
}
# p₃ is the probability that a random walk of three steps returns to its start.
PRINTED_P3 = {"von_neumann": 0, "moore": 3 / 64}

# These are the rows of the paper's tables. Each function returns w_L and w_R for a group size G.
# Where a row holds for any value of a weight, 0.3 or 0.6 is used as an example.
CASES = {
    "general": lambda group: (0.3, 0.6),
    "w_R = 0": lambda group: (0.3, 0),
    "w_R = 0, w_L = 1/G": lambda group: (1 / group, 0),
    "w_R = 0, w_L = 0": lambda group: (0, 0),
    "w_R = 0, w_L = 1": lambda group: (1, 0),
    "w_R = w_L = w": lambda group: (0.3, 0.3),
}
# Each table has one formula per case for a finite number of players N, and then one per case for
# N → ∞.
TABLE_1 = (
    "(N-2+N*wR)*(G-1)*G / (N*(G-1)**2*(1-wL)*(1-wR)*p3 + N*(G-2)*(wL-wL*wR+wR) + (N+2-2*G)*G)",
    "(N-2)*(G-1)*G / (N*(G-1)**2*(1-wL)*p3 + N*(G-2)*wL + (N+2-2*G)*G)",
    "(N-2)*G**2 / (N*(G-1)**2*p3 + N*(G+2) - 2*G**2)",
    "(N-2)*(G-1)*G / (N*(G-1)**2*p3 + (N+2-2*G)*G)",
    "(N-2)*G / (2*(N-G))",
    "(N-2+N*w)*(G-1)*G / (N*(G-1)**2*(1-w)**2*p3 + N*(G-2)*(2-w)*w + (N+2-2*G)*G)",
    "(1+wR)*(G-1)*G / ((G-1)**2*(1-wL)*(1-wR)*p3 + (G-2)*(wL-wL*wR+wR) + G)",
    "(G-1)*G / ((G-1)**2*(1-wL)*p3 + (G-2)*wL + G)",
    "G**2 / ((G-1)**2*p3 + G + 2)",
    "(G-1)*G / ((G-1)**2*p3 + G)",
    "G/2",
    "(1+w)*(G-1)*G / ((G-1)**2*(1-w)**2*p3 + (G-2)*(2-w)*w + G)",
)
TABLE_2 = {
    "von_neumann": (
        "(20*N*wR+20*N-40) / (3*N*(wL-wL*wR+wR) + 5*N - 40)",
        "(20*N-40) / (3*N*wL + 5*N - 40)",
        "(25*N-50) / (7*N-50)",
        "(4*N-8) / (N-8)",
        "(5*N-10) / (2*N-10)",
        "(20*N*w+20*N-40) / (3*N*(2-w)*w + 5*N - 40)",
        "(20*wR+20) / (3*(wL-wL*wR+wR) + 5)",
        "20 / (3*wL+5)",
        "25/7",
        "4",
        "5/2",
        "(20*w+20) / (3*(2-w)*w + 5)",
    ),
    "moore": (
        "(18*N*wR+18*N-36) / (N*(wL-wL*wR+wR) + 3*N - 36)",
        "(18*N-36) / (N*wL + 3*N - 36)",
        "(81*N-162) / (14*N-162)",
        "(6*N-12) / (N-12)",
        "(9*N-18) / (2*N-18)",
        "(18*N*w+18*N-36) / (N*(2-w)*w + 3*N - 36)",
        "(18*wR+18) / (wL-wL*wR+wR+3)",
        "18 / (wL+3)",
        "81/14",
        "6",
        "9/2",
        "(18*w+18) / ((2-w)*w + 3)",
    ),
}


def table_as_numbers(number: int) -> pd.DataFrame:
    """Evaluate each formula of the paper's table 1 or 2, beside the result of `critical_r`.

    Formulas for finite N are evaluated at N = 25 and N = 400.
    """
    rows = []
    for neighborhood, k in NEIGHBOR_COUNT.items():
        formulas = TABLE_1 if number == 1 else TABLE_2[neighborhood]
        for index, formula in enumerate(formulas):
            case = list(CASES)[index % len(CASES)]
            w_l, w_r = CASES[case](k + 1)
            sizes = (5, 20) if index < len(CASES) else (math.inf,)
            for size in sizes:
                symbols = {"N": size**2, "G": k + 1, "p3": PRINTED_P3[neighborhood]}
                symbols |= {"wL": w_l, "wR": w_r, "w": w_l}
                rows.append(
                    {
                        "neighborhood": neighborhood,
                        "case": case,
                        "N": size**2,
                        "w_l": w_l,
                        "w_r": w_r,
                        "formula": formula,
                        # `eval` is safe, since the formulas are constants of this module. Using it
                        # means that the formula shown in the report is the one that is checked.
                        "printed": float(eval(formula, symbols)),
                        "ours": critical_r(size=size, neighborhood=neighborhood, w_l=w_l, w_r=w_r),
                    }
                )
    return pd.DataFrame(rows)


def printed_values() -> pd.DataFrame:
    """Return the values of r* that the paper's text gives, beside those of `critical_r`."""
    return pd.DataFrame(
        {
            "neighborhood": neighborhood,
            "size": size,
            "w": w,
            "printed": printed,
            "ours": critical_r(size=size, neighborhood=neighborhood, w_l=w, w_r=w),
        }
        for (neighborhood, size), values in PRINTED_R_STAR.items()
        for w, printed in zip(WEIGHTS, values, strict=True)
    )
