import hashlib
import os
import threading

import pytest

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
