import base64
import json
import struct

import numpy as np
import pytest

from nvrepro.errors import InputError
from nvrepro.pipeline.plotted_numbers import plotted_numbers
from nvrepro.pipeline.sliders.grid import Grid, GridAxis, GridPanel, Series, Slider
from nvrepro.pipeline.sliders.packing import packed
from nvrepro.pipeline.sliders.still import still

SLIDERS = [Slider("a_{0} < 1", ["0", "1"]), Slider("b", ["0", "1", "2"])]


def grid_of(y):
    series = Series("curve", np.arange(np.shape(y)[-1]), y, "#000000")
    panel = GridPanel(GridAxis("x", [0, 1]), GridAxis("y", [0, 1]), [series])
    return Grid(SLIDERS, [panel], [["first"], ["second"]], (1, 2), [(0, 0), (1, 2)])


def unpacked(row):
    low, step, text = row
    codes = [code for (code,) in struct.iter_unpack("<H", base64.b64decode(text))]
    return [np.nan if code == 65535 else low + step * code for code in codes]


def test_each_row_keeps_its_own_precision_and_its_gaps():
    y = np.array([[[-3, 0.1234, np.inf, 7]], [[1.432101, 1.432102, np.nan, 1.4322]]])
    figure = json.loads(packed(grid_of(y), "name", ""))
    (wide,), (narrow,) = figure["panels"][0]["series"][0]["y"]
    assert unpacked(wide) == pytest.approx([-3, 0.1234, np.nan, 7], abs=1e-4, nan_ok=True)
    assert unpacked(narrow) == pytest.approx(y[1, 0], abs=1e-8, nan_ok=True)
    assert figure["readings"] == [["first"] * 3, ["second"] * 3]
    assert figure["sliders"][0]["label"] == "a<sub>0</sub> &lt; 1"


@pytest.mark.parametrize("shape", [(3, 2, 5), (2, 3, 1, 5)])
def test_an_array_that_does_not_fit_the_sliders_is_refused(shape):
    with pytest.raises(ValueError, match=r"does not fit sliders with \(2, 3\) stops"):
        packed(grid_of(np.zeros(shape)), "name", "")


def test_more_than_two_megabytes_are_refused():
    with pytest.raises(InputError, match=r"numbers of large take 2,\d+,\d+ bytes"):
        packed(grid_of(np.zeros((2, 3, 120_000))), "large", "")


def test_the_still_has_a_column_for_each_of_its_positions():
    rows = plotted_numbers(still(grid_of(np.arange(12).reshape(2, 3, 2))))
    assert [(row["panel"], row["y"]) for row in rows] == [(1, 0), (1, 1), (2, 10), (2, 11)]
