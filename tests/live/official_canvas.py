"""Draws with every verb of the scoreplayer-external package, and prints any error that it hears."""

import threading
import time

from tests.live.official import official_external

connected = threading.Event()
external = official_external()
try:
    canvas = external.connectToAddress("127.0.0.1", 3514, connected.set, print)
    assert connected.wait(10)
    canvas.addLayer("gone", 0, 0, 0, 1024, 768).setColour(9, 9, 9)
    canvas.clear()
    canvas.setColour(250, 250, 200)

    layer = canvas.addLayer("layer", 1, 0, 0, 10, 10)
    layer.setColour(0, 255, 0, 255)
    layer.loadImage("flag.png")
    layer.clearImage()
    layer.setSize(100, 50)
    layer.setPosition(900, 900)
    layer.move(20, 30, 0.1)
    layer.setOpacity(0.1)
    layer.fade(1.0, 0.1)
    layer.addLayer("doomed", 1, 0, 0, 100, 50).remove()

    scroller = canvas.addScroller("scroller", 0, 200, 30, 300, 10, 10, 1.0)
    scroller.loadImage("flag.png", 1)
    scroller.setScrollerWidth(800)
    scroller.setScrollerSpeed(20.0)
    scroller.start()
    scroller.stop()
    scroller.setScrollerPosition(300)

    text = canvas.addText("text", 1, 600, 30)
    text.setText("HH")
    text.setFont("Courier-Bold")
    text.setFontSize(100.0)
    text.setColour(255, 0, 255)

    glyph = canvas.addGlyph("glyph", 1, 900, 100)
    glyph.setGlyph("noteheadBlack")
    glyph.setGlyphSize(200.0)
    glyph.setColour(0, 255, 255)

    stave = canvas.addStave("stave", 1, 100, 300, 800, 80, 1)
    stave.setClef("bass", 30)
    stave.clear()
    stave.setLineWidth(2)
    stave.setClef("treble", 30)
    stave.setClef("alto", 200)
    stave.removeClef(200)
    stave.addNote("C#4", 400, 4)
    stave.addNotehead("C7", 500)
    stave.removeNote("C7", 500)

    line = canvas.addLine("line", 0, 0, 0, 1, 1, 1)
    line.setStartPoint(100, 600)
    line.setEndPoint(900, 600)
    line.setWidth(10)
    line.setColour(128, 64, 0)
    time.sleep(0.5)
finally:
    external.shutdown()
