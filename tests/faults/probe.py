"""The scoresync command, with a thread beside it that takes orders and tells what it believes."""

import json
import os
import select
import sys
import threading
from functools import partial
from pathlib import Path

from scoresync.cli.main import main
from scoresync.net.node_thread import NodeThread
from scoresync.protocol.roles import link_key
from scoresync.protocol.sync import Ask
from tests.faults.history import sight_of


def _attend(node, observation):
    unread = b""
    while True:
        if select.select([0], [], [], 0.1)[0]:
            *orders, unread = (unread + (os.read(0, 65536) or os._exit(0))).split(b"\n")
            for token, words in map(json.loads, orders):
                if token:
                    key = link_key(node.config.link_secret, "archivist")
                    ask = Ask(token, tuple(words), node.config.name, key=key)
                    node.ask(ask, partial(_answered, observation.with_suffix(".acknowledged")))
                else:
                    node.send(*words)
        now, draft = node.clock(), observation.with_suffix(".draft")
        draft.write_text(json.dumps(sight_of(node.session_view, now, now)))
        draft.replace(observation)


def _answered(path, answer):
    if not answer.error:
        with path.open("a") as stream:
            stream.write(answer.token + "\n")


def _entered(node, enter=NodeThread.__enter__):
    enter(node)
    observation = Path(os.environ["SIGHT"])
    threading.Thread(target=_attend, args=(node, observation), daemon=True).start()
    return node


if __name__ == "__main__":
    NodeThread.__enter__, sys.argv[0] = _entered, "scoresync"
    main()
