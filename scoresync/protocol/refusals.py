"""Why a connection came to nothing, where trying again at once would not help."""

NEEDS_KEY = "that session has a key: give it with --key"
WRONG_KEY = "that session has another key"
HAS_NO_KEY = "that session has no key, and this device was given one"
TURNED_AWAY = "it hung up: either it has no key, or too many wrong ones have come from this address"
OF_KEYS = (NEEDS_KEY, WRONG_KEY, HAS_NO_KEY)
RETRY_SECONDS = 10.0
