import hashlib
import os
import threading

import pytest

from scoresync.errors import ScoresyncError
from scoresync.formats.findings import ScoreError
from scoresync.formats.sources import open_files
from scoresync.renderer.loading import open_opus
from scoresync.stores import package_store
from scoresync.stores.open_packages import OpenPackages
from scoresync.stores.package_store import PackageStore
from tests.support import scores
from tests.support.virtual import listing_of, piece


def settled(packages, listing):
    changed = threading.Event()
    packages.on_change = changed.set
    while (status := packages.status(listing)) == "busy":
        changed.wait(0.05)
    return status


def test_a_package_arrives_in_pieces_and_is_there_next_time(tmp_path):
    package, packages = piece(), OpenPackages(PackageStore(tmp_path))
    listing = listing_of(package)
    assert settled(packages, listing) == "absent"
    packages.write(listing, 0, package[:100])
    packages.write(listing, 100, package[100:])
    assert settled(packages, listing) == "ready"
    assert packages.read(listing.digest, 10, 20) == package[10:30]
    assert (tmp_path / "store-1" / f"{hashlib.sha256(package).hexdigest()}.dsz").exists()
    assert settled(OpenPackages(PackageStore(tmp_path)), listing) == "ready"


def test_wrong_bytes_are_not_believed(tmp_path):
    package, kept = piece(), PackageStore(tmp_path)
    listing, packages = listing_of(package), OpenPackages(kept)
    kept.path(listing.digest).write_bytes(package[:-1])
    assert settled(packages, listing) == "absent"
    packages.write(listing, 0, bytes(len(package)))
    assert settled(packages, listing) == "failed"
    assert "does not match its hash" in packages.problem(listing)
    assert not list(tmp_path.rglob("*.part"))


def test_only_the_files_that_a_score_uses_are_shared(tmp_path):
    folder = tmp_path / "piece"
    folder.mkdir()
    for name, data in {**scores.content(), "diary.txt": b"private words"}.items():
        (folder / name).write_bytes(data)
    packages = OpenPackages(PackageStore(tmp_path / "data"))
    (listing,) = packages.add(folder, open_opus(open_files(folder)))
    assert b"private words" not in packages.read(listing.digest, 0, listing.size)
    os.utime(folder / "score.png", (0, 0))
    assert packages.add(folder, open_opus(open_files(folder))) == [listing]


@pytest.mark.parametrize(("age", "survivors"), [(60, 3), (10 * 86400, 2)])
def test_pruning_spares_what_may_be_in_use(tmp_path, monkeypatch, age, survivors):
    monkeypatch.setattr(package_store, "KEEP_BYTES", 250)
    kept = PackageStore(tmp_path)
    for number in range(3):
        path = kept.path(kept.add(lambda stream, n=number: stream.write(bytes([n]) * 100)))
        then = path.stat().st_mtime - age - number
        os.utime(path, (then, then))
    kept.prune()
    assert len(list(tmp_path.rglob("*.dsz"))) == survivors


def test_pruning_neither_drops_nor_counts_what_is_kept(tmp_path, monkeypatch):
    monkeypatch.setattr(package_store, "KEEP_BYTES", 150)
    store = PackageStore(tmp_path)
    digests = [store.add(lambda stream, n=n: stream.write(bytes([n]) * 100)) for n in range(4)]
    for number, digest in enumerate(digests):
        os.utime(store.path(digest), (1000 - number, 1000 - number))
    store.prune({digests[0], digests[3]})
    assert [store.path(digest).exists() for digest in digests] == [True, True, False, True]


def test_a_package_is_announced_before_it_is_given_out_and_plays_if_that_fails(tmp_path, caplog):
    package, packages, seen = piece(), OpenPackages(PackageStore(tmp_path)), []
    listing = listing_of(package)

    def on_open(digest, renderers):
        seen.append((digest, len(renderers), packages.renderer(listing)))
        raise ScoresyncError("the disk is full")

    packages.on_open = on_open
    packages.write(listing, 0, package)
    assert settled(packages, listing) == "ready"
    assert seen == [(listing.digest, 1, None)]
    assert "the disk is full" in caplog.text


def test_a_stored_package_opens_by_its_digest_unless_missing_or_damaged(tmp_path):
    package, store = piece(), PackageStore(tmp_path)
    listing, packages = listing_of(package), OpenPackages(store)
    with pytest.raises(ScoreError, match="missing"):
        packages.open_stored(listing.digest)
    store.path(listing.digest).write_bytes(package[:-1])
    with pytest.raises(ScoreError, match="damaged"):
        packages.open_stored(listing.digest)
    store.path(listing.digest).write_bytes(package)
    assert packages.open_stored(listing.digest) == [listing]
    assert packages.status(listing) == "ready"
