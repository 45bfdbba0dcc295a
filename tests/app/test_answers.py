import threading

import pytest

from posthoc import InputError, progress
from posthoc.app.form_answers import answers_for, compare_keywords
from posthoc.app.jobs import Job
from posthoc.app.problems import Problem, blame


@pytest.mark.parametrize(
    "keywords",
    [
        {"value": ["y"], "between": ["a", "b"], "blocks": ["c"], "covariates": ["x"], "by": "d"},
        {"value": ["y"], "within": ["t"], "between": ["a"], "subject": "id", "nested": True},
        {"value": ["y", "z"], "between": ["a"], "subject": "id", "aggregate": "mean"},
        {"repeated": ["a_1", "a_2", "b_1", "b_2"], "within": ["f", "g"], "between": ["h"]},
        {"groups": ["a_1", "a_2", "b_1", "b_2"], "between": ["f", "g"]},
        {"value": ["y"], "against": 0.5, "n_resamples": 99, "order": ["b", "a"]},
    ],
)
def test_answers_give_back_the_keywords_that_filled_them(keywords):
    assert compare_keywords(answers_for(keywords)) == keywords


def test_a_question_that_is_no_longer_asked_does_not_count():
    answers = answers_for({"value": ["y"], "within": ["t"], "subject": "id", "between": ["a"]})
    assert "within" not in compare_keywords(answers | {"again": ["no"]})
    with pytest.raises(Problem, match="not a whole number") as caught:
        compare_keywords(answers | {"n_resamples": ["9.999"]})
    assert caught.value.field == "n_resamples"


@pytest.mark.parametrize(
    ("text", "field"),
    [
        (
            "Remove the duplicate, or combine the rows with --aggregate mean (aggregate='mean').",
            "aggregate",
        ),
        ("Method 'tukey' is for independent groups.", "method"),
        ("margin needs alternative 'equivalent'.", "margin"),
        ("The covariate 'x' is constant, so it can adjust for nothing.", "covariates"),
        ("Something else.", "run"),
    ],
)
def test_an_error_finds_its_control(text, field):
    problem = blame(InputError(text), {"covariates": ["x"]}, "run")
    assert (problem.field, "--" in str(problem)) == (field, False)


def test_cancelled_work_ends_at_its_next_report():
    cancelled, ended, steps = threading.Event(), threading.Event(), []

    def work():
        try:
            cancelled.wait(30)
            progress.report("Resampling", 1, 2)
            steps.append("went on")
        finally:
            ended.set()

    Job(work).cancel()
    cancelled.set()
    assert ended.wait(30)
    assert not steps
