from itertools import pairwise

import numpy as np
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

from nspp_geo.outputs import palette
from nspp_geo.text.formatting import format_number

# Linear RGB as seen without long- or medium-wave cones (Viénot, Brettel and Mollon, 1999).
VISIONS = {
    "typical": np.eye(3),
    "protanopia": np.array([[0.11238, 0.88762, 0], [0.11238, 0.88762, 0], [0.00401, -0.00401, 1]]),
    "deuteranopia": np.array([[0.29275, 0.70725, 0], [0.29275, 0.70725, 0], [-0.02234, 0.02234, 1]]),
}


def lightness(colours, vision):
    """CIE L*, from 0 for black to 100 for white."""
    channels = np.array([list(bytes.fromhex(colour[1:])) for colour in colours]) / 255
    linear = np.where(channels > 0.04045, ((channels + 0.055) / 1.055) ** 2.4, channels / 12.92)
    return 116 * np.cbrt(linear @ vision.T @ [0.2126, 0.7152, 0.0722]) - 16


@pytest.mark.parametrize("vision", VISIONS)
@pytest.mark.parametrize("anchors", [palette.HEAT, palette.DOUBT, palette.CHANCE])
def test_each_class_is_visibly_darker_than_the_last_for_colour_blind_readers(anchors, vision):
    steps = -np.diff(lightness(palette.ramp(anchors, 9), VISIONS[vision]))
    assert steps.min() > 4


def test_skewed_values_spread_over_the_classes():
    values = np.random.default_rng(0).lognormal(-6, 1.5, 20_000)
    scale = palette.intensity_scale(values)
    shares = np.bincount(scale.classify(values)) / len(values)
    assert len(shares) == len(scale.colours) >= 6
    assert shares.max() < 0.4


def test_a_nearly_flat_surface_does_not_look_like_hotspots():
    values = np.random.default_rng(0).uniform(4.9, 5.1, 1000)
    scale = palette.intensity_scale(values)
    classes = set(scale.classify(values))
    assert len(classes) <= 2
    assert not classes & {0, len(scale.breaks)}


@settings(derandomize=True, max_examples=200, deadline=None)
@given(st.lists(st.floats(1e-30, 1e30) | st.sampled_from([0, np.nan]), max_size=30))
def test_any_values_get_rising_breaks_and_a_colour_each(values):
    for scale in (palette.intensity_scale(values), palette.zone_scale(values), palette.risk_scale(values)):
        assert all(low < high for low, high in pairwise(scale.breaks))
        assert len(scale.colours) == len(set(scale.labels)) == len(scale.breaks) + 1 <= 10
        assert list(scale.classify(values) < 0) == list(np.isnan(values))


def test_a_value_on_a_break_is_in_the_lower_class_as_its_label_says():
    scale = palette.probability_scale()
    assert [scale.labels[index] for index in scale.classify([0.05, 0.051, 1])] == ["≤ 5%", "5 – 20%", "> 95%"]


def test_risk_classes_hold_their_shares_of_the_area():
    values = np.random.default_rng(0).lognormal(size=1000)
    scale = palette.risk_scale(np.append(values, np.nan))
    assert list(np.bincount(scale.classify(values))) == [500, 300, 100, 50, 50]
    assert [label.partition(" (")[0] for label in scale.labels] == list(scale.names)
    assert scale.names == ("Very low", "Low", "Moderate", "High", "Very high")


@pytest.mark.parametrize(
    ("value", "text"),
    [(0, "0"), (-0.0, "0"), (999.7, "1,000"), (0.09999, "0.1"), (120, "120"), (np.nan, "–")],
)
def test_numbers_read_plainly(value, text):
    assert format_number(value) == text
