"""INScore's own constants."""

ITL_PORT = 7000
SCORE_TYPE = "Augmented"
ERROR = "error:"
