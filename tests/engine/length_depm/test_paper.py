"""The figures that Haslob et al. (2012) print, and those of R 4.2."""

import numpy as np
import pytest

from tests.engine.length_depm.sprat import run, totals

# Tables 1 and 4: temperature, its limits, and stage 1's duration at each.
YEARS = {
    1999: (5.04, 3.85, 6.23, 3.12, 3.58, 2.72),
    2000: (4.57, 4.17, 4.96, 3.30, 3.45, 3.15),
    2001: (4.36, 3.97, 4.75, 3.37, 3.53, 3.23),
    2002: (5.23, 4.48, 5.97, 3.05, 3.33, 2.80),
    2003: (3.47, 2.44, 4.50, 3.74, 4.21, 3.32),
    2004: (4.56, 4.03, 5.09, 3.30, 3.51, 3.10),
    2005: (4.18, 3.64, 4.73, 3.44, 3.67, 3.23),
    2006: (3.15, 2.80, 3.50, 3.88, 4.04, 3.72),
    2007: (5.04, 4.73, 5.34, 3.12, 3.23, 3.01),
    2008: (5.84, 4.53, 7.16, 2.84, 3.31, 2.45),
}


def on_the_curve(year, production, z):
    """Only stage 1's total is printed, so all four are put on the printed curve."""
    temperature, low, high = YEARS[year][:3]
    stages = run(temperature_c=temperature).stages
    eggs = [production * 1e12 * np.exp(-z * each.age_days) * each.duration_days for each in stages]
    return run({"stage_totals": totals(*eggs)}, temperature_c=temperature, temperature_limits_c=[low, high])


@pytest.mark.parametrize("year", YEARS)
def test_all_thirty_durations_of_stage_one(year):
    found = [run(temperature_c=temperature).stages[0].duration_days for temperature in YEARS[year][:3]]
    assert found == pytest.approx(YEARS[year][3:], abs=0.01)


def test_the_printed_coefficient_is_about_two_days_out():
    printed = {"form": "power", "gives": "end_age", "a": 5.58 * 24, "b": 0.012, "d": 0.87, "stages": 4}
    assert run(development=printed).stages[0].duration_days - 3.12 == pytest.approx(2, abs=0.2)


def test_the_range_of_production_in_1999():
    result = on_the_curve(1999, 3.56, 0.44)
    assert result.stages[0].eggs.value == pytest.approx(5.62e12, rel=0.01)
    assert result.production_over_temperatures == pytest.approx([3.11e12, 4.09e12], abs=0.01e12)


def test_the_range_of_2008_does_not_follow_from_its_temperatures():
    low, high = on_the_curve(2008, 1.77, 0.20).production_over_temperatures
    assert low < 1.63e12 - 0.1e12
    assert high < 2.21e12 - 0.1e12


def test_production_its_errors_and_the_stock_agree_with_r():
    # e <- 5.58*exp(-0.1153*5.04)*(0:4)^0.87; age <- (e[-1]+e[-5])/2; rate <- c(4.557,1.531,1.063,0.652)/diff(e)
    # summary(nls(rate ~ p*exp(-z*age), start=list(p=2,z=.2), control=list(tol=1e-8)))
    result = run()
    fit = result.diagnostics.mortality
    assert (result.total_egg_production.value, result.z.value) == pytest.approx((2.0991177613e12, 0.2464002412))
    assert (fit.production_se, fit.z_se) == pytest.approx((0.23170943434e12, 0.03605495662))
    assert (fit.production_p_value, fit.z_p_value) == pytest.approx((0.0119664004, 0.02074750444))
    assert result.stock_numbers.value == pytest.approx(10806422000, rel=1e-5)


def test_table_3_scales_the_vpa_to_the_basin():
    row = {"series": "MSVPA", "year": 1999, "stock_numbers": 52.76e9, "share": 0.4076}
    assert run({"comparison": [row]}).comparison[0].stock_numbers.value == pytest.approx(21.51e9, abs=0.01e9)
