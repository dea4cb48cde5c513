import struct
import zipfile
import zlib

import pytest
from hypothesis import given
from hypothesis import strategies as st

from scoresync.formats import limits
from scoresync.formats.findings import ScoreError
from scoresync.formats.sources import open_files
from scoresync.renderer.loading import open_opus
from tests.protocol.test_packets import damaged
from tests.support import scores
from tests.support.pixels import picture
from tests.support.scores import content

SMALL = scores.plain(60, 40)


def claiming(width, height):
    """A tiny PNG whose header promises a huge one."""
    header = b"IHDR" + struct.pack(">II", width, height) + SMALL[24:29]
    return SMALL[:12] + header + struct.pack(">I", zlib.crc32(header)) + SMALL[33:]


def with_xml(text):
    return {**content(), "opus.xml": text.encode()}


def tiled(count, *widths):
    files = {f"a_{n}.png": scores.plain(width, 9) for n, width in enumerate(widths, 1)}
    return content(prefs=f"<tiled><tiles>{count}</tiles></tiled>", files=files, filename="a_1.png")


def module(name, settings=""):
    return content(prefs=f"<scrollermodule><name>{name}</name>{settings}</scrollermodule>")


REFUSED = [
    ({"notes.txt": b"Tuesday"}, "no opus.xml"),
    (content(filename="gone.png"), "'gone.png', which is missing"),
    (content(prefsfile="gone.xml"), "'gone.xml', which is missing"),
    (content(type="UBahn"), "'UBahn' cannot be played; the types are: .*ScrollScore"),
    (content(name=None), "<name> is missing"),
    (content(duration="soon"), "<duration>: 'soon' is not a time"),
    (content(duration="3:75"), "'3:75' is not a time"),
    (content(duration="1,200"), "ambiguous: write 1200 or 1.200"),
    (content(duration=0), "<duration> must be at least 1"),
    (content(startoffset=2000), "the score is 2000 pixels wide"),
    (content(composer="Fox & Orr"), r"line 4.*write & as &amp;"),
    (content(files={"score.png": b"%PDF-1.4"}), "'score.png' is not an image"),
    (content(files={"score.png": scores.noise(99, 99)[:5000]}), "'score.png' is damaged"),
    (content(files={"Score.png": SMALL, "SCORE.png": SMALL}), "could be 'Score.png' or"),
    (tiled(3, 50, 50), "'a_3.png', which is missing"),
    (tiled(2, 50, 49), "'a_2.png' is 49 pixels"),
    (module("Spiral"), "'Spiral' is not one of"),
    (module("FadeScroller", "<overlap>1</overlap>"), "<width> is missing"),
    (content(filename="../score.png"), "leads out"),
    (content(filename="/score.png"), "leads out"),
    ({**content(), "a/../../b.png": SMALL}, "leads out"),
    ({**content(), "C:\\b.png": SMALL}, "leads out"),
    (with_xml('<!DOCTYPE a [<!ENTITY b "c">]><opus>&b;</opus>'), "entities"),
    (with_xml('<!DOCTYPE a [<!ENTITY b SYSTEM "score.png">]><opus>&b;</opus>'), "entities"),
    (with_xml("<a>" * 5000 + "</a>" * 5000), "deeper than the limit of 32"),
    (with_xml("<opus>" + " " * 2**20 + "</opus>"), "limit of 1024 KiB"),
    (content(files={"score.png": claiming(16000, 16000)}), "too large at 16000x16000"),
    (content(files={"score.png": claiming(2_000_000, 1)}), "too large"),
]


def open_whole(path):
    opus = open_opus(open_files(path))
    opus.verify_images()
    return opus


@pytest.mark.parametrize(("files", "cause"), REFUSED, ids=[cause[:24] for _, cause in REFUSED])
def test_the_cause_is_named(tmp_path, files, cause):
    with pytest.raises(ScoreError, match=cause):
        open_whole(scores.package(tmp_path / "bad.dsz", files))


def test_a_zip_bomb(tmp_path):
    path = scores.package(tmp_path / "bomb.dsz", {**content(), "pad": bytes(70 * limits.MIB)})
    with pytest.raises(ScoreError, match="times its size, over the limit of 200"):
        open_files(path)


def test_a_zip_that_understates_a_size(tmp_path):
    data = scores.zipped({**content(), "opus.xml": b" " * 5_000_000})
    path = tmp_path / "liar.dsz"
    path.write_bytes(data.replace(struct.pack("<I", 5_000_000), struct.pack("<I", 500)))
    with pytest.raises(ScoreError, match=r"'opus\.xml' cannot be read"):
        open_whole(path)


def test_too_many_files_and_unbounded_compression(tmp_path):
    crowd = {f"{n}": b"" for n in range(limits.MAX_FILES)}
    with pytest.raises(ScoreError, match="more files than the limit"):
        open_files(scores.package(tmp_path / "crowd.dsz", {**content(), **crowd}))
    (tmp_path / "bz.dsz").write_bytes(scores.zipped(content(), zipfile.ZIP_BZIP2))
    with pytest.raises(ScoreError, match="unusual compression"):
        open_files(tmp_path / "bz.dsz")


def test_a_link_out_of_a_folder(tmp_path):
    folder = tmp_path / "piece"
    folder.mkdir()
    (folder / "opus.xml").write_text(scores.opus())
    (tmp_path / "private.png").write_bytes(SMALL)
    (folder / "score.png").symlink_to(tmp_path / "private.png")
    with pytest.raises(ScoreError, match="link that leads out"):
        open_whole(folder)


def test_what_is_optional_is_reported_and_left_out():
    files = {"score.png": SMALL, "b.png": SMALL}
    extra = "<part>a.png</part><part>b.png</part>"
    opus = scores.open_content(
        content(extra, files=files, instructions="i.png", backgroundrgb="red")
    )
    assert opus.renderers[0].parts == ("Full score", "B")
    for name, problem in zip(("'a.png'", "'red'", "'i.png'"), opus.findings.problems, strict=True):
        assert name in problem


def test_one_bad_score_does_not_take_the_opus_with_it():
    second = "</score><score><name>Odd</name><composer>X</composer><type>Nonesuch</type>"
    opus = scores.open_content(content(second))
    assert [renderer.score.identity.name for renderer in opus.renderers] == ["Study"]
    assert "score 2: opus.xml: <type> 'Nonesuch'" in opus.findings.problems[0]


def plays_or_is_refused(open_it):
    try:
        renderer = open_it().renderers[0]
        shown = [picture(renderer, share * renderer.duration, (96, 96)) for share in (0, 0.5)]
    except ScoreError as error:
        return bool(str(error))
    return all(each.shape == (96, 96, 3) for each in shown)


TINY = content(files={"score.png": SMALL}, prefs=scores.palindrome())


@given(damaged(st.sampled_from([scores.zipped(TINY), scores.zipped(TINY, zipfile.ZIP_STORED)])))
def test_a_damaged_zip(tmp_path_factory, data):
    path = tmp_path_factory.getbasetemp() / "damaged.dsz"
    path.write_bytes(data)
    assert plays_or_is_refused(lambda: open_whole(path))


@given(
    st.sampled_from(sorted(TINY)).flatmap(
        lambda n: st.tuples(st.just(n), damaged(st.just(TINY[n])))
    )
)
def test_a_damaged_file(change):
    assert plays_or_is_refused(lambda: scores.open_content({**TINY, change[0]: change[1]}))


odd = st.sampled_from(["0", "1", "2", "7", "-3", "0.4", "50", "999999999", "-999999999", "1,5"])


def elements(*tags):
    return st.tuples(*[odd] * len(tags)).map(
        lambda values: "".join(f"<{t}>{v}</{t}>" for t, v in zip(tags, values, strict=True))
    )


modules = st.one_of(
    st.just(""),
    elements("overlap", "width", "fadestart", "fadeend").map(
        "<scrollermodule><name>FadeScroller</name>{}</scrollermodule>".format
    ),
    elements("minclear", "maxclear", "mindisplay", "maxdisplay", "fadelength", "xadjustmax").map(
        "<scrollermodule><name>LayeredScroller</name><layerfile>score.png</layerfile>"
        "<rotationcentre>5,5</rotationcentre>{}</scrollermodule>".format
    ),
)
modes = st.just("") | elements(
    "middleduration", "minfragment", "maxfragment", "minspeed", "maxspeed", "pauselength"
).map("<liminummode>{}</liminummode>".format)


@given(elements("startoffset", "readoffset"), modules, modes)
def test_any_numbers_in_the_settings(offsets, module, mode):
    files = content(offsets, module + mode, {"score.png": SMALL})
    assert plays_or_is_refused(lambda: scores.open_content(files))
