import random

import pytest

from tests.fuzz import samples
from tests.fuzz.targets import TARGETS, is_refused
from tests.support import augmented


@pytest.mark.filterwarnings("error::RuntimeWarning")
@pytest.mark.parametrize("target", TARGETS)
def test_changed_input_is_read_or_refused_in_words(target):
    refusals = [is_refused(target, random.Random(seed)) for seed in range(20)]
    assert not all(refusals)


def test_the_sample_script_is_read_to_its_end():
    assert augmented.Viewer(samples.SCRIPT).get("t", "angle") == 30
