from apps.analyses.contents import Step
from apps.reports.writing.methods import settings_text


def test_a_method_called_several_times_states_every_value():
    steps = [
        Step("removal", {}, {"estimator": estimator, "confidence": "0.95"}, [])
        for estimator in ("zippin", "carle-strub", "zippin")
    ]

    assert settings_text("removal", steps) == "Estimator: Zippin, then Carle-Strub"
