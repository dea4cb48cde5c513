"""Asks the rules about each chord: its stem, its heads and its markers. Decides nothing itself."""

from msgspec.structs import replace

from scoresync.engrave.bar.chord import STAFF_HEIGHTS, Beam, Chord, Marking, Witness
from scoresync.engrave.bar.heads import head_width
from scoresync.engrave.style import Style
from scoresync.milla.actions import STEM_HEIGHT, Action
from scoresync.milla.facts import Facts
from scoresync.notation.vocabulary import MARKERS
from scoresync.scene import smufl

# Notes must be this many steps apart for a beam to run between them on one staff.
_KNEE_STEPS = 9
_BEYOND_TABLATURE = 0.75


class Stemmer:
    def __init__(self, style: Style, witness: Witness | None) -> None:
        self._rules, self._stem, self._witness = style.rules, style.sizes.stem, witness

    def set_beam(self, beam: Beam) -> None:
        chords = beam.chords
        given: list[str] = [chord.figure.stem for chord in chords]
        facts = self._beam_facts(beam, is_free=not all(given))
        action = self._ask(chords, "BEAM", "side", facts)
        stems = _stems_of(action, chords) if action else given
        if len(set(stems)) > 1 and not _has_room_for_a_knee(chords, stems):
            stems = [max(stems, key=stems.count)] * len(chords)
        for chord, stem in zip(chords, stems, strict=True):
            chord.stem = stem
        ends = [(c.tones[-1] if c.stem == "up" else c.tones[0]).rank for c in chords]
        outward = ends if stems[0] == "up" else [-end for end in ends]
        beam.facts = replace(
            facts,
            stem=stems[0] if len(set(stems)) == 1 else "mixed",
            rise=ends[-1] - ends[0],
            is_concave=len(ends) > 2 and max(outward[1:-1]) > max(outward[0], outward[-1]),
            is_free=True,
        )
        for chord in chords if self._witness else ():
            self._ask([chord], "BEAM", "slope", beam.facts)

    def set_chord(self, chord: Chord) -> None:
        figure, tones = chord.figure, chord.tones
        if not tones:
            if figure.markers:
                chord.stem, chord.facts = (
                    "down" if chord.layer == "lower" else "up",
                    self._facts(chord, 0),
                )
                self._set_markers(chord)
            return
        if not chord.stem:
            low, high = tones[0].height, tones[-1].height
            is_free = figure.stem not in ("up", "down")
            facts = self._facts(chord, high if abs(high) >= abs(low) else low, is_free)
            action = self._ask([chord], "STEM", "side", facts)
            chord.stem = ("up" if action.side == "above" else "down") if action else figure.stem
        chord.facts = self._facts(chord, (tones[-1] if chord.stem == "up" else tones[0]).height)
        self._set_heads(chord)
        if chord.value < 1 and figure.stem != "none":
            self._set_stem(chord)
        if figure.markers:
            self._set_markers(chord)

    def _ask(self, chords: list[Chord], symbol: str, decision: str, facts: Facts) -> Action | None:
        if self._witness:
            for chord in chords:
                self._witness(chord.figure.id, symbol, decision, facts)
        return self._rules.decide(symbol, decision, facts)

    def _action(self, chord: Chord, symbol: str, decision: str, facts: Facts) -> Action:
        if self._witness:
            self._witness(chord.figure.id, symbol, decision, facts)
        return self._rules.action(symbol, decision, facts)

    def _facts(self, chord: Chord, height: int, is_free: bool = True) -> Facts:
        figure, tones, staff = chord.figure, chord.tones, chord.staff
        facts = Facts(
            height,
            chord.layer,
            chord.value,
            chord.stem,
            "ALPHANUM" if staff.is_tablature else (tones and tones[0].head.shape) or "CLASSIC",
            staff_lines=staff.lines,
            staff_number=figure.staff,
            markers=self._symbols(chord) if figure.markers else (),
            is_grace=bool(figure.grace),
            is_rest=not tones,
            is_tablature=staff.is_tablature,
            has_lyrics=bool(figure.lyrics),
            is_free=is_free,
            in_beam=chord.beams > 0,
            beams=chord.beams or chord.flags,
            tremolo=abs(figure.tremolo),
            mean=height,
            middle=height,
        )
        return replace(facts, in_chord=True, **_spread([chord])) if len(tones) > 1 else facts

    def _beam_facts(self, beam: Beam, is_free: bool) -> Facts:
        chords = beam.chords
        spread, first = _spread(chords), chords[0]
        low, high = min(c.tones[0].rank for c in chords), max(c.tones[-1].rank for c in chords)
        shift = STAFF_HEIGHTS * first.tones[0].staff * (spread["staff_span"] == 1)
        return replace(
            self._facts(first, max(high + shift, low + shift, key=abs), is_free),
            layer=next((chord.layer for chord in chords if chord.layer != "single"), "single"),
            value=min([chord.value for chord in chords]),
            markers=tuple(
                s for chord in chords if chord.figure.markers for s in self._symbols(chord)
            ),
            count=len(chords),
            is_first_lowest=first.tones[0].rank == low,
            is_first_highest=first.tones[-1].rank == high,
            **spread,
        )

    def _symbols(self, chord: Chord) -> tuple[str, ...]:
        return tuple(
            sorted((symbol_of(m.name) for m in chord.figure.markers), key=self._rules.rank)
        )

    def _set_heads(self, chord: Chord) -> None:
        tones, is_up = chord.tones, chord.stem == "up"
        for tone in tones:
            facts, head = chord.facts, tone.head
            if len(tones) > 1 or head.is_filled is not None:
                value = {True: min(chord.value, 0.25), False: max(chord.value, 0.5)}
                facts = replace(
                    facts,
                    height=tone.height,
                    head=facts.head if facts.is_tablature else head.shape or "CLASSIC",
                    value=value.get(head.is_filled, chord.value),  # type: ignore[arg-type]
                )
            tone.glyph = self._action(chord, "HEAD", "code", facts).glyph
            tone.width = head_width(tone, chord)
        chord.width = (tones[0] if is_up else tones[-1]).width
        half = 0.5 * chord.scale
        chord.top, chord.bottom = tones[-1].y - half, tones[0].y + half
        if len(tones) > 1 and not chord.staff.is_tablature:
            _spread_seconds(chord)

    def _set_stem(self, chord: Chord) -> None:
        is_up, scale = chord.stem == "up", chord.scale
        foot, facts = chord.tones[0] if is_up else chord.tones[-1], chord.facts
        length = self._action(chord, "STEM", "length", facts).length
        chord.stem_length = abs(facts.height) / 2 if length == STEM_HEIGHT else length * scale
        if foot.head.shape and facts.head != foot.head.shape:
            facts = replace(facts, head=foot.head.shape)
        start = self._action(chord, "STEMSTART", "start", facts)
        chord.stem_x = chord.width / 2 + start.dx * (chord.width - self._stem) / 2
        if foot.glyph == "text":
            rise = 0.75 * start.dy
        else:
            metrics = smufl.metrics(foot.glyph)
            rise = start.dy * metrics.bottom if start.dy else start.dx * metrics.stem
        chord.stem_start = foot.y - rise * scale
        if chord.staff.is_tablature:  # its stems stand clear of the staff
            edge = (chord.staff.reach + _BEYOND_TABLATURE) * (-1 if is_up else 1)
            chord.stem_length += abs(edge - (chord.tones[-1] if is_up else chord.tones[0]).y)
            chord.stem_start = edge

    def _set_markers(self, chord: Chord) -> None:
        markings, tones = [], chord.tones
        for marker in chord.figure.markers:
            symbol = symbol_of(marker.name)
            facts = replace(chord.facts, is_free=not marker.side)
            action = self._ask([chord], symbol, "side", facts)
            is_above = action.is_above(chord.stem) if action else marker.side == "above"
            facts = replace(
                chord.facts,
                side="above" if is_above else "below",
                height=(tones[-1] if is_above else tones[0]).height if tones else 0,
            )
            place = self._action(chord, symbol, "place", facts)
            is_above = place.is_above(chord.stem) if place.side else is_above
            rank = self._rules.rank(symbol)
            markings.append(
                Marking(marker, symbol, rank, is_above, place.places, place.dx, place.dy)
            )
        chord.markings = tuple(markings)


def symbol_of(marker: str) -> str:
    return MARKERS[marker].symbol if marker in MARKERS else f'"{marker}"'


def _spread(chords: list[Chord]) -> dict[str, float]:
    tones = [tone for chord in chords for tone in chord.tones]
    span = len({tone.staff for tone in tones})
    heights = [tone.height for tone in tones] if span == 1 else [tone.rank for tone in tones]
    low, high = min(heights), max(heights)
    return {
        "spread": abs(high) - abs(low),
        "balance": sum([(height > 0) - (height < 0) for height in heights]),
        "staff_span": span,
        "mean": sum(heights) / len(heights),
        "middle": (high + low) / 2,
    }


def _stems_of(action: Action, chords: list[Chord]) -> list[str]:
    if action.side in ("above", "below"):
        return ["up" if action.side == "above" else "down"] * len(chords)
    last_above = 0 if action.side == "beam12" else 1
    return ["down" if chord.tones[0].staff <= last_above else "up" for chord in chords]


def _has_room_for_a_knee(chords: list[Chord], stems: list[str]) -> bool:
    pairs = list(zip(chords, stems, strict=True))
    over = min((c.tones[0] for c, stem in pairs if stem == "down"), key=lambda tone: tone.rank)
    under = max((c.tones[-1] for c, stem in pairs if stem == "up"), key=lambda tone: tone.rank)
    return over.staff < under.staff or over.rank - under.rank >= _KNEE_STEPS + chords[0].beams


def _spread_seconds(chord: Chord) -> None:
    """Of two heads a step apart, the one further along the stem goes to its other side."""
    is_up, last = chord.stem == "up", None
    is_aside = False
    for tone in chord.tones if is_up else reversed(chord.tones):
        is_close = (
            last is not None and last.staff == tone.staff and abs(last.height - tone.height) < 2
        )
        is_aside = is_close and not is_aside
        if is_aside:
            tone.x = chord.width if is_up else -tone.width
        elif is_up:
            tone.x = chord.width - tone.width
        last = tone
