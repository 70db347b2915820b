"""A chain's notes go into links, so they quote no cell but the names of states and columns."""

import pytest

from tests.inference_core.files.samples import read

LOG = "id,step,state,ward\n1,1,a,SECRET\n1,2,b,SECRET\n1,3,a,SECRET\n2,1,b,other\n2,2,a,other\n"
TABLE = ",a,b\na,0.5,0.5\nb,0.1,0.9\n"


@pytest.mark.parametrize(
    ("content", "options", "cell"),
    [
        ("Patients of Dr SECRET\n\n" + LOG, {}, "SECRET"),
        (TABLE + "\nSource: SECRET\n", {}, "SECRET"),
        (LOG, {"where": {"ward": "SECRET"}}, "SECRET"),
        (LOG, {"where": {"ward": ["other", "SECRETS"]}}, "SECRET"),
        (LOG + "2,3,SECRET,other\n", {"missing": "SECRET"}, "SECRET"),
        ("SECRET\n\n" + "\n".join("abbaabab"), {}, "SECRET"),
        (",SECRET,too\n" + TABLE, {}, "SECRET"),
        (",a,b\na,0.5,0.5\nSECRET,low,high\nb,0.1,0.9\n", {}, "SECRET"),
        (",a,b\na,1,2\nb,3,5\nSECRET,4,7\n", {}, "SECRET"),
        ('from,to,n\na,b,"7,319"\nb,a,2\na,a,5\n', {}, "7,319"),
    ],
)
def test_only_whoever_has_the_file_is_told_its_cells(content, options, cell):
    reading = read(content, **options)
    assert cell in " ".join(reading.notes)
    assert cell not in " ".join(reading.chain.notes)
    assert len(reading.notes) == len(reading.chain.notes)
