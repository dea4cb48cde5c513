import os

import pytest

from tests.faults.history import History
from tests.faults.virtual_cluster import VirtualCluster


@pytest.mark.parametrize("seed", range(int(os.environ.get("SCORESYNC_HISTORIES", "20"))))
def test_after_each_fault_there_is_one_session_with_every_edit(tmp_path, seed):
    cluster = VirtualCluster(tmp_path, seed, stands=2 + (seed % 4 == 0))
    history = History(cluster, seed)
    for _ in range(3):
        history.suffer()
    assert history.faults.total() >= 3
    assert cluster.acknowledged() <= set(cluster.sights()["server"].tokens)
