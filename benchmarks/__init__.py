"""Each figure beside its baseline, in one run: `./run bench [NAME...]`."""
