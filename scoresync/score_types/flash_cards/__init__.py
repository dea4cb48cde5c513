"""FlashCards: random cards, each with a dynamic and a countdown."""
