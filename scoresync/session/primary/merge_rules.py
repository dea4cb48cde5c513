"""Which of two primaries gives way. Both judge the same two claims, so they agree."""

from scoresync.protocol.sync import Claim


def gives_way(mine: Claim, theirs: Claim) -> bool:
    if mine.session == theirs.session:
        return _standing(mine) < _standing(theirs)
    if mine.node in theirs.awaited or theirs.node in mine.awaited:
        return mine.node in theirs.awaited and theirs.node not in mine.awaited
    if not _would_have_joined(mine, theirs):
        return False
    return not _would_have_joined(theirs, mine) or _weight(mine) < _weight(theirs)


def _standing(claim: Claim) -> tuple[bool, int, float, int, str]:
    """Within one session the larger half wins, so that the fewest screens move.

    Between equals, the half that was last given a command; failing that, the newer primary.
    """
    return not claim.deserted, claim.size, claim.commanded_at, claim.term, claim.node


def _would_have_joined(player: Claim, other: Claim) -> bool:
    """A player that leads only because it was first joins the session it was looking for."""
    if not player.casual or player.under_way:
        return False
    if player.score is None:
        return bool(other.set_list) or not other.casual
    return any(map(player.score.matches, other.set_list))


def _weight(claim: Claim) -> tuple[bool, int, str]:
    return bool(claim.set_list), claim.size, claim.node
