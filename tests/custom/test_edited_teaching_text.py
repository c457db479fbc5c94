"""An edit to agents.py or model.py itself counts as a rule of one's own."""

from spatial_pgg.ownership.edits import edits


def test_the_hashes_are_those_of_the_files_as_shipped():
    assert not edits(), "if the edit is meant to ship, run python -m spatial_pgg.ownership.edits"
