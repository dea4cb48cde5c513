"""What instruments and voices are called in English, Italian, German and French, mostly."""

FULL_SCORE = "full score"

# In score order. Names have no accents. An abbreviation that two instruments share is left out.
_TABLE = """
full score: score, scores, fullscore, conductor, conductors score, conductor s score,
  conductor score, conducting score, complete score, study score, open score, partitur, partitura,
  dirigent, dirigierpartitur, studienpartitur, gesamtpartitur, direktion, direttore, conducteur,
  partition, partition complete, partition d orchestre, orchestral score, fs,
  партитура
vocal score: piano vocal score, klavierauszug, spartito, piano reduction, choral score, chorpartitur
condensed score: short score, particell
piccolo: picc, piccolo flute, ottavino, ott, flauto piccolo, kleine flote, pikkoloflote,
  piccoloflote, petite flute
flute: flutes, fl, flt, flauto, flauti, flote, floten, floete, querflote, grosse flote, grande flute
alto flute: a fl, flauto contralto, altflote, flute alto
bass flute: b fl, flauto basso, bassflote, flute basse
recorder: recorders, flauto dolce, blockflote, flute a bec
soprano recorder: descant recorder, sopranblockflote
alto recorder: treble recorder, altblockflote
tenor recorder: tenorblockflote
bass recorder: bassblockflote
oboe: oboes, ob, oboi, oboen, hoboe, hautbois, htb
oboe d amore: hautbois d amour
english horn: cor anglais, eng hn, e hn, eh, corno inglese, englischhorn
e flat clarinet: clarinetto piccolo, piccolo clarinet, petite clarinette, kleine klarinette
clarinet: clarinets, cl, clar, clt, clarinetto, clarinetti, klarinette, klarinetten, klar, kl,
  clarinette, clarinettes
basset horn: corno di bassetto, bassetthorn, cor de basset
alto clarinet: a cl, altklarinette, clarinette alto, clarinetto contralto
bass clarinet: b cl, bass cl, bs cl, clarinetto basso, clarone, bassklarinette, bkl,
  clarinette basse
contrabass clarinet: cb cl, clarinetto contrabbasso, kontrabassklarinette, clarinette contrebasse
bassoon: bassoons, bsn, bn, fagotto, fagotti, fagott, fagotte, fag, fg, basson, bassons
contrabassoon: double bassoon, cbsn, cbn, controfagotto, contrafagotto, kontrafagott, cfg, kfg,
  contrebasson
saxophone: saxophones, sax, sassofono, saxofono, saxophon, saxofon
soprano saxophone: soprano sax, sop sax, s sax, sassofono soprano, sax soprano, sopransaxophon,
  saxophone soprano
alto saxophone: alto sax, a sax, sassofono contralto, sax contralto, sax alto, altsaxophon,
  altsaxofon, altsax, saxophone alto
tenor saxophone: tenor sax, ten sax, t sax, sassofono tenore, sax tenore, sax tenor, tenorsaxophon,
  tenorsaxofon, saxophone tenor
baritone saxophone: baritone sax, bari sax, bar sax, sassofono baritono, sax baritono,
  baritonsaxophon, baritonsaxofon, saxophone baryton, sax baryton
bass saxophone: bass sax, sassofono basso, basssaxophon, saxophone basse
horn: horns, hn, hns, hr, hrn, french horn, french horns, corno, corni, cor, cors, horner, waldhorn
piccolo trumpet: picc tpt, tromba piccola, piccolotrompete, trompette piccolo
trumpet: trumpets, tpt, tpts, trp, trpt, tromba, trombe, trompete, trompeten, trompette, trompettes
soprano cornet: sop cornet
cornet: cornets, cnt, cornetta, kornett, cornet a pistons
flugelhorn: flugel, fluegelhorn, flghn, flicorno
tenor horn: tenorhorn
alto horn: althorn
alto trombone: trombone alto, trombone contralto, altposaune
trombone: trombones, tbn, tbns, trbn, tromboni, posaune, posaunen, pos, tenor trombone,
  trombone tenore, trombone tenor, tenorposaune
bass trombone: b tbn, bass tbn, trombone basso, bassposaune, trombone basse
baritone horn: baritonhorn, baritone bc, baritone tc
euphonium: euphoniums, euph, eufonio
tuba: tubas, eb bass, bb bass, tba, bass tuba, tuben
timpani: timp, tympani, kettledrums, pauke, pauken, pk, timbales
percussion: perc, percussions, percussione, percussioni, schlagwerk, schlagzeug
drum set: drums, drum kit, kit, batteria, batterie
snare drum: side drum, tamburo, kleine trommel, caisse claire
bass drum: gran cassa, grosse trommel, grosse caisse
cymbals: cym, piatti, becken, cymbales
triangle: triangolo, triangel
glockenspiel: glock, campanelli
xylophone: xyl, xilofono, xylophon
vibraphone: vib, vibes, vibrafono, vibraphon
marimba: marimbaphon
harp: harps, hp, arpa, arpe, harfe, harfen, harpe, harpes
mandolin: mandolino, mandoline
guitar: guitars, gtr, chitarra, gitarre, guitare
electric guitar: e gtr, elec gtr, chitarra elettrica, e gitarre, guitare electrique
bass guitar: electric bass, e bass, basso elettrico, bassgitarre, guitare basse
celesta: cel, celeste
accordion: fisarmonica, akkordeon, accordeon
keyboard: keyboards, keys, kbd, tastiera
synthesizer: synth, synthesiser
harpsichord: hpd, hpsd, cembalo, cemb, clavicembalo, clavecin
piano: pianos, pno, pf, pfte, pianoforte, klavier, klav
organ: org, organo, orgel, orgue
voice: voices, vocal, vocals, voce, canto, gesang, singstimme, voix, chant
soprano: sopranos, sop, sopr, soprani, sopran
mezzo soprano: mezzo, mez, mezzosopran
alto: altos, alti, alt, contralto, contralti
countertenor: controtenore, contretenor
tenor: tenors, ten, tenore, tenori
baritone: baritones, baritono, bariton, baryton
bass: basses, basso, bassi, basse
choir: chorus, coro, chor, choeur, satb
violin: violins, vln, vlns, vn, vl, vno, vni, violino, violini, violine, violinen, geige, geigen,
  violon, violons, violines, скрипка
viola: violas, vla, vlas, va, vle, viole, violen, bratsche, bratschen, br, альт
viola d amore: viole d amour
viola da gamba: gamba, gambe, viole de gambe
cello: cellos, celli, vc, vcs, vcl, vlc, violoncello, violoncellos, violoncelli, violoncell,
  violoncelle, violoncelles, violonchelo, виолончель
double bass: double basses, db, d bass, cb, kb, contrabass, contrabasses, string bass, upright bass,
  contrabbasso, contrabasso, contrabbassi, contrabassi, kontrabass, kontrabasse, contrebasse,
  contrebasses, contrabajo, контрабас
continuo: basso continuo, generalbass, basse continue
electronics: live electronics, elettronica, elektronik, electronique
player: performer, spieler
"""
_ROWS = [row.split(": ") for row in _TABLE.strip().replace("\n  ", " ").splitlines()]

SCORE_ORDER = tuple(instrument for instrument, _ in _ROWS)
INSTRUMENTS = {
    name.replace(" ", ""): instrument
    for instrument, names in _ROWS
    for name in (instrument, *names.split(", "))
}
"""By a name without its spaces."""
VOICE_LETTERS = {"s": "soprano", "a": "alto", "t": "tenor", "b": "bass"}
NUMBERED_VIOLIN = r"v[ .]?([1-4])"

USUAL_PITCH = {
    **dict.fromkeys(("piccolo", "flute", "oboe", "bassoon", "trombone", "tuba", "euphonium"), "c"),
    **dict.fromkeys(("clarinet", "bass clarinet", "contrabass clarinet"), "bb"),
    **dict.fromkeys(("trumpet", "piccolo trumpet", "cornet", "flugelhorn"), "bb"),
    **dict.fromkeys(("soprano saxophone", "tenor saxophone", "bass saxophone"), "bb"),
    **dict.fromkeys(("alto saxophone", "baritone saxophone", "alto clarinet"), "eb"),
    **dict.fromkeys(("e flat clarinet", "soprano cornet", "alto horn", "tenor horn"), "eb"),
    **dict.fromkeys(("horn", "english horn", "basset horn"), "f"),
    "alto flute": "g",
}
"""What goes without saying: a clarinet is in B flat."""


def _by_spelling(table: str) -> dict[str, str]:
    rows = [row.split() for row in table.split(";")]
    return {spelling: row[0] for row in rows for spelling in row}


# A part "in B" is German, and in B flat.
PITCHES = _by_spelling(
    "bb b bflat sib sibemol sibemolle; eb es eflat mib mibemol mibemolle; ab as aflat lab;"
    "a la; c do ut; d re; e mi; f fa; g sol; h si"
)
NUMBERS = _by_spelling(
    "1 i one first primo prima primi erste erster erstes premier premiere premiers;"
    "2 ii two second secondo seconda secondi zweite zweiter zweites seconde seconds deuxieme;"
    "3 iii three third terzo terza dritte dritter drittes troisieme;"
    "4 iv four fourth quarto quarta vierte vierter viertes quatrieme;"
    "5 v fifth; 6 vi sixth; 7 vii seventh; 8 viii eighth; 9 ix; 10 x; 11 xi; 12 xii"
)
