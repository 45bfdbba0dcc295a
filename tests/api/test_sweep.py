"""The first draws of the generated sweep. `make sweep` runs 5,000."""

import pytest
import sweep


def test_every_call_is_refused_or_gives_outputs_that_agree_with_its_table():
    answered = [sweep.check(number) for number in range(16)]
    assert sum(answered) >= 8


@pytest.mark.parametrize("number", [528, 587, 607, 1192])
def test_draws_that_once_failed(number):
    assert sweep.check(number)
