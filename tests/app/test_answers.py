import threading

import pytest

import posthoc
from posthoc import InputError, progress
from posthoc.app.form_answers import answers_for, compare_keywords
from posthoc.app.jobs import Job
from posthoc.app.problems import for_page


@pytest.mark.parametrize(
    "keywords",
    [
        {"value": ["y"], "between": ["a", "b"], "blocks": ["c"], "covariates": ["x"], "by": ["d"]},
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
    with pytest.raises(InputError, match="not a whole number") as caught:
        compare_keywords(answers | {"n_resamples": ["9.999"]})
    assert caught.value.option == "n_resamples"


@pytest.mark.parametrize(
    ("keywords", "control"),
    [
        ({"between": "g", "subject": "g2"}, "aggregate"),
        ({"within": "g", "subject": "id", "method": "tukey"}, "method"),
        ({"between": "g", "margin": 1}, "alternative"),
        ({"between": "g", "covariates": "one"}, "covariates"),
        ({"between": "g", "control": "z"}, "control"),
        ({"between": "group"}, "between"),
        ({"between": "g", "method": "tukey", "mid_p": True}, "mid_p"),
        ({"between": "g", "order": ["b"]}, "order"),
    ],
)
def test_an_error_finds_its_control(keywords, control):
    data = {
        "y": range(6),
        "g": list("aaabbb"),
        "g2": list("cccddd"),
        "id": [1, 2, 3] * 2,
        "one": [1] * 6,
    }
    with pytest.raises(InputError) as caught:
        posthoc.compare(data, value="y", **keywords)
    problem = for_page(caught.value, "run")
    assert (problem.option, "--" in str(problem)) == (control, False)


def test_a_label_that_looks_like_a_flag_stays():
    problem = for_page(InputError("No group '--ratio'. Try --ratio (ratio=True)."), "run")
    assert (problem.option, str(problem).count("--ratio")) == ("run", 1)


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
