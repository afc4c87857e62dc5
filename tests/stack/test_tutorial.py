from tests.harness import DEPM
from tests.tutorial import follow_tutorial


def test_the_tutorials_commands_lead_to_an_approved_and_exported_estimate(service, tmp_path):
    follow_tutorial(service, DEPM, tmp_path)
