import pytest

from scoresync.formats.cue_sheet import read_cues
from scoresync.formats.findings import Findings
from scoresync.formats.score_files import Files


def read(text):
    findings = Findings()
    return read_cues(Files.lone("c", text.encode()), "c", findings), findings.problems


@pytest.mark.parametrize(
    ("line", "expected"),
    [
        ("1 /note C#4 #ff0000", ("/note", "C#4", "#ff0000")),
        ("1 /note 60   # middle C", ("/note", 60)),
        ('1 /say "a # b" "" "4" it\'s', ("/say", "a # b", "", "4", "it's")),
        ("1 /fade 0.5 2;", ("/fade", 0.5, 2)),
        ("1 /fade 0.5 2; # slowly", ("/fade", 0.5, 2)),
        ("1 /go; # now", ("/go",)),
        ("1 /go;", ("/go",)),
        ("1\t/lamp/{a,b}\t4", ("/lamp/{a,b}", 4)),
        (
            '0:01,/light,4,slow fade,"red, then blue",,',
            ("/light", 4, "slow fade", "red, then blue"),
        ),
        ("1,0;/light;0,5;C#4\r\n;;;", ("/light", 0.5, "C#4")),
    ],
)
def test_a_cue_is_read_as_it_was_meant(line, expected):
    (cue,), problems = read(line)
    assert (cue.when, (cue.message.address, *cue.message.args), problems) == (1, expected, [])


@pytest.mark.parametrize("line", ['1 /say "never', '1 /say "'])
def test_an_open_quotation_is_named(line):
    assert read(line) == ((), ["c, line 1: a quotation never ends; it is left out"])
