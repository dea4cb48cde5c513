"""The people whom a node knows, and whose marks are whose.

A claim gives the marks of an older name to a person, and notes their ids so that it can be undone.
Correcting a name is a claim on the marks of the wrong one.
"""

import threading
from functools import partial

from msgspec import Struct
from msgspec.structs import replace

from scoresync.editing.ensemble_people import people_in
from scoresync.errors import ScoresyncError
from scoresync.ink.owner_names import is_unnamed, person_key, tidy_name
from scoresync.net.ink_owners import InkOwners, OldName
from scoresync.net.node_thread import NodeThread
from scoresync.renderer.abilities.editing import work_of
from scoresync.stores.people_store import Claim, PeopleStore, Person


class Arrival(Struct, frozen=True, rename="camel"):
    """Who is at a stand."""

    person: Person
    gained: int = 0
    """How many marks have come along from the stand's last name."""
    claimed_by: str = ""
    """Who else has the marks that the stand wrote while it had no name."""


class People:
    """Every method may wait for the disk, and raises ScoresyncError with words for a player."""

    def __init__(self, node: NodeThread) -> None:
        self._node, self._store, self._ink = node, PeopleStore(node.data_folder), InkOwners(node)
        self._lock = threading.RLock()
        self.ensemble_file = ""
        """The server's, for pieces that are not staff notation and so have no ensemble."""

    def known(self) -> list[Person]:
        """In the order of the alphabet."""
        people = self._everybody()
        return [people[key] for key in sorted(people) if not people[key].is_removed]

    def unclaimed(self) -> list[OldName]:
        with self._lock:
            claims, names = self._claims(), self._ink.unnamed()
            for late in (each for each in names if each.name in claims):
                self._follow(claims[late.name])
            return [each for each in names if each.name not in claims]

    def claimed_by(self, name: str) -> list[OldName]:
        key = person_key(name)
        names = [each.name for each in self._claims().values() if person_key(each.person) == key]
        found = (OldName(each, len(self._store.claimed_marks(each))) for each in names)
        return [each for each in found if each.count]

    def choose(self, typed: str, was: str = "") -> Arrival:
        """Somebody says who they are, at a stand that `was` called something else."""
        with self._lock:
            person = self._enrol(_personal_name(typed))
            self._ink.give(person.name, person.name)  # in other spellings
            return self._take_along(person, was)

    def resume(self, name: str, was: str = "") -> Arrival:
        """A stand comes with a name from its link or its memory, which may have been corrected."""
        with self._lock:
            name = tidy_name(name)
            key, claim = person_key(name), self._claims().get(person_key(name))
            if is_unnamed(name):
                return Arrival(Person(name), claimed_by=claim.person if claim else "")
            if claim:
                self._follow(claim)
                name, key = claim.person, person_key(claim.person)
            return self._take_along(self._store.people().get(key) or self._enrol(name), was)

    def resume_machine(self, name: str, machine: str) -> Arrival:
        """For a window, which goes by its `machine`'s name until it is given one."""
        with self._lock:
            key = person_key(machine)
            claim = self._store.claims().get(key)
            if person_key(name) == key:
                is_named = claim and not claim.is_undone
                return self.resume(name) if is_named else Arrival(Person(name))
            person = self.resume(name).person
            if claim and not claim.is_undone and claim.person == person.name:
                return Arrival(person, self._follow(claim))
            if claim or key in self._store.people():
                return Arrival(person)
            if not any(person_key(each.owner) == key for each in self._ink.holdings()):
                return Arrival(person)
            return Arrival(person, self._start(Claim(machine, person.name)))

    def note_parts(self, name: str, part: str, other_parts: dict[str, str]) -> None:
        with self._lock:
            person = self.resume(_personal_name(name)).person
            if (changed := replace(person, part=part, other_parts=other_parts)) != person:
                self._store.save(changed)

    def rename(self, name: str, typed: str) -> Person:
        """If somebody has the new name already, the two become one."""
        with self._lock:
            old, new = self._find(name), _personal_name(typed)
            old_key, is_respelt = person_key(old.name), person_key(old.name) == person_key(new)
            twin = None if is_respelt else self._everybody().get(person_key(new))
            person = replace(twin or replace(old, name=new), is_removed=False)
            person = replace(person, part=person.part or old.part)
            self._end_claim_on(new)
            claims = [c for c in self._claims().values() if person_key(c.person) == old_key]
            moved = (replace(claim, person=person.name) for claim in claims)
            self._store.save(replace(old, is_removed=True), person, *moved)
            if is_respelt:
                self._ink.give(old.name, person.name)
            else:
                self._start(Claim(old.name, person.name))
            return person

    def remove(self, name: str) -> None:
        """From the list. Their marks stay, for whoever types the name again."""
        with self._lock:
            self._store.save(replace(self._find(name), is_removed=True))

    def claim(self, name: str, old: str) -> int:
        """Says how many marks the person has gained."""
        with self._lock:
            if not is_unnamed(old):
                raise ScoresyncError("Only the marks of a stand without a name can be claimed.")
            arrival = self.resume(_personal_name(name), old)
            if arrival.claimed_by:
                raise ScoresyncError(f"{arrival.claimed_by} has claimed those marks already.")
            return arrival.gained

    def give_back(self, name: str, old: str) -> int:
        """Undoes a claim. What the person has written themselves stays theirs."""
        with self._lock:
            claim = self._claims().get(person_key(old))
            if claim is None or person_key(claim.person) != person_key(name):
                raise ScoresyncError(f"{name} has not claimed the marks of {old}.")
            count = self._ink.give(claim.person, claim.name, only=self._store.claimed_marks(old))
            self._end_claim_on(old)
            if former := self._store.people().get(person_key(old)):
                self._store.save(replace(former, is_removed=False))
            return count

    def follow_open_piece(self) -> None:
        """Gives marks that have come since a claim, or in another spelling, to their person."""
        with self._lock:
            owners, claims = self._ink.of_open_piece(), self._claims()
            # Two nodes may spell a name differently, so only one of them may put it right.
            leads = self._node.session_view.connection.health == "leading"
            people = self._store.people() if leads else {}
            for owner in owners:
                if is_unnamed(owner) and owner in claims:
                    self._follow(claims[owner])
                elif (person := people.get(person_key(owner))) and person.name != owner:
                    self._ink.give(owner, person.name, everywhere=False)

    def _everybody(self) -> dict[str, Person]:
        """The store's, then those of the ensemble file and the ink, which every node has."""
        session_view = self._node.session_view
        listing = session_view.states[-1].listing
        work = work_of(self._node.packages.renderer(listing) if listing else None)
        text = self.ensemble_file
        if work:
            text = work.ensemble_text(work.archive(session_view.journal))
        parts = people_in(text, work.parts if work else ())
        people = {person_key(name): Person(name, part) for name, part in parts.items()}
        for owner in self._ink.of_open_piece():
            people[person_key(owner)] = replace(
                people.get(person_key(owner), Person(owner)), name=owner
            )
        for key, person in self._store.people().items():
            people[key] = replace(person, part=person.part or people.get(key, person).part)
        return {key: each for key, each in people.items() if key and not is_unnamed(each.name)}

    def _find(self, name: str) -> Person:
        if person := self._everybody().get(person_key(name)):
            return person
        raise ScoresyncError(f"Nobody is called {name}.")

    def _enrol(self, name: str) -> Person:
        key = person_key(name)
        person = replace(self._everybody().get(key, Person(name)), is_removed=False)
        person = replace(person, part=person.part or self._ink.part_of(person.name))
        if self._store.people().get(key) != person:
            self._end_claim_on(name)
            self._store.save(person)
        return person

    def _take_along(self, person: Person, was: str) -> Arrival:
        if not is_unnamed(was):
            return Arrival(person)
        claim = self._claims().get(was)
        if claim and person_key(claim.person) != person_key(person.name):
            return Arrival(person, claimed_by=claim.person)
        return Arrival(person, self._start(Claim(was, person.name)))

    def _claims(self) -> dict[str, Claim]:
        return {key: each for key, each in self._store.claims().items() if not each.is_undone}

    def _start(self, claim: Claim) -> int:
        self._store.save(claim)
        return self._follow(claim)

    def _follow(self, claim: Claim) -> int:
        note = partial(self._store.note_claimed, claim.name)
        return self._ink.give(claim.name, claim.person, before=note)

    def _end_claim_on(self, name: str) -> None:
        if claim := self._claims().get(person_key(name)):
            self._store.save(replace(claim, is_undone=True))
            self._store.forget_claimed(name)


def _personal_name(typed: str) -> str:
    if is_unnamed(name := tidy_name(typed)):
        raise ScoresyncError(f"{name} is what a stand without a name is called. Choose another.")
    return name
