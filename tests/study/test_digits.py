"""How the tables that people read round their numbers."""

from math import inf, nan

import pytest

from lsmcore.study.products.digits import significant, with_error
from lsmcore.study.products.markup import Sheet, as_latex
from tests.studies import SMALL, run_here


@pytest.mark.parametrize(
    ("value", "error", "text"),
    [
        (1.1849, 0.204, "1.18 ± 0.20"),
        (2.01345e11, 4.46e9, "(2.013 ± 0.045) × 10¹¹"),
        (2.0134567e11, 1.23e5, "(2.0134567 ± 0.0000012) × 10¹¹"),
        (-3.0449e-7, 1.26e-8, "(-3.04 ± 0.13) × 10⁻⁷"),
        (12345.6, 234.0, "12350 ± 230"),
        (0.52, 0.0996, "0.52 ± 0.10"),
        (9.9996e8, 2e6, "(1.0000 ± 0.0020) × 10⁹"),
        (-1e-9, 2.5e-6, "(0.0 ± 2.5) × 10⁻⁶"),
        (2.00004e11, 0.0, "2 × 10¹¹"),
        (1.234567, nan, "1.2346"),
        (0.0, 0.0, "0"),
        (nan, nan, "–"),
        (inf, nan, "inf"),
    ],
)
def test_a_mean_has_the_digits_of_its_error(value, error, text):
    assert with_error(value, error) == text


def test_a_number_alone():
    texts = [significant(x, 2) for x in (123.0, 4.84e-5, 0.0996, 2.26e9)]
    assert texts == ["120", "4.8 × 10⁻⁵", "0.1", "2.3 × 10⁹"]


def test_latex_sets_powers_and_minus_signs():
    table = as_latex([Sheet("", ["a-1"], [[with_error(-3.04e-17, 1.3e-18)]])])
    assert r"($-$3.04 $\pm$ 0.13) $\times$ 10$^{-17}$" in table and "a-1" in table


def test_a_study_in_si_units(tmp_path):
    published = [{"chi": 0, "stiffness": 2.25e11, "first_yield_strain": 0.0072}]
    material = {"spring_stiffness": [2e11, 3e11], "spring_limit": 2e8, "published": published}
    folder = run_here(tmp_path, SMALL | material)
    for name in ("table.md", "table.html", "table.tex", "work/closing.txt"):
        text = (folder / name).read_text(encoding="utf-8")
        assert not any(raw in text for raw in ("e+", "e-0", "0000000")), name
        power = r" $\times$ 10$^{11}$" if name == "table.tex" else " × 10¹¹"
        assert all(f"{start}{power}" in text for start in ("3", "2.25", ")")), name
