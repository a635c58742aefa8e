"""Everything listed is still there, and everything public is listed."""

import pytest

from tests.project.promises import ledger, readers


@pytest.mark.parametrize("name", readers.NAMES)
def test_the_promises_are_kept_and_all_are_listed(name, tmp_path):
    promised = ledger.listed(ledger.LISTS / f"{name}.txt")
    broken, new = ledger.compare(promised, readers.read(name, tmp_path))
    if broken:
        heading = "Users' programs rely on these. Mend the code, not the list:"
        pytest.fail("\n  ".join([heading, *broken]), pytrace=False)
    if new:
        heading = f"Public, but not listed. To promise these for good, run: {ledger.ADD} {name}"
        pytest.fail("\n  ".join([heading, *new]), pytrace=False)


def test_every_list_has_its_reader():
    assert {path.stem for path in ledger.LISTS.iterdir()} == set(readers.NAMES)
