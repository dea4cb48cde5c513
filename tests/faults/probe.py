"""The scoresync command, with a thread beside it that takes orders and tells what it believes."""

import json
import os
import select
import sys
import threading
from functools import partial
from pathlib import Path

from scoresync.cli.main import main
from scoresync.net.node_thread import Station
from scoresync.protocol.roles import link_key
from scoresync.protocol.sync import Ask
from tests.faults.history import sight_of


def _attend(station, sight):
    unread = b""
    while True:
        if select.select([0], [], [], 0.1)[0]:
            *orders, unread = (unread + (os.read(0, 65536) or os._exit(0))).split(b"\n")
            for token, words in map(json.loads, orders):
                if token:
                    key = link_key(station.profile.link_secret, "archivist")
                    ask = Ask(token, tuple(words), station.profile.name, key=key)
                    station.ask(ask, partial(_answered, sight.with_suffix(".acknowledged")))
                else:
                    station.send(*words)
        now, draft = station.clock(), sight.with_suffix(".draft")
        draft.write_text(json.dumps(sight_of(station.outlook, now, now)))
        draft.replace(sight)


def _answered(path, answer):
    if not answer.error:
        with path.open("a") as stream:
            stream.write(answer.token + "\n")


def _entered(station, enter=Station.__enter__):
    enter(station)
    sight = Path(os.environ["SIGHT"])
    threading.Thread(target=_attend, args=(station, sight), daemon=True).start()
    return station


if __name__ == "__main__":
    Station.__enter__, sys.argv[0] = _entered, "scoresync"
    main()
