"""Trains a small network on the output of `asr features` and `asr targets`, and writes scores for `external`.

usage: network.py TRAINING_FEATURES TARGETS TEST_FEATURES SCORES
"""
import json
import sys
from pathlib import Path

import numpy as np
import torch

CONTEXT = 8  # frames on each side
EPOCHS = 3


def read(script: Path) -> dict[str, np.ndarray]:
    """Each line of a script is an id, then a file beside it."""
    lines = (line.split(maxsplit=1) for line in script.read_text(encoding="utf-8").splitlines())
    return {key: np.load(script.parent / name) for key, name in lines}


def pad(frames: np.ndarray) -> torch.Tensor:
    """Removes the mean, and repeats the ends so that every frame has its context."""
    return torch.from_numpy(np.pad(frames - frames.mean(0), ((CONTEXT, CONTEXT), (0, 0)), mode="edge"))


def windows(padded: torch.Tensor, starts: torch.Tensor) -> torch.Tensor:
    """Every second frame of the window that begins at each start, side by side."""
    return padded[starts[:, None] + torch.arange(0, 2 * CONTEXT + 1, 2)].flatten(1)


training, targets, test, output = map(Path, sys.argv[1:])
features = read(training / "feats.scp")
states = read(targets / "ali" / "ali.scp")
priors = torch.tensor([state["prior"] for state in json.loads((targets / "states.json").read_bytes())])

# Utterances that could not be aligned have no targets. -1 marks the starts whose window would cross into the next utterance.
frames = torch.cat([pad(features[key]) for key in states])
labels = torch.cat([torch.from_numpy(np.pad(each, (0, 2 * CONTEXT), constant_values=-1)) for each in states.values()]).long()
starts = torch.nonzero(labels >= 0)[:, 0]

torch.manual_seed(0)
network = torch.nn.Sequential(
    torch.nn.Linear((CONTEXT + 1) * frames.shape[1], 192), torch.nn.ReLU(),
    torch.nn.Linear(192, 192), torch.nn.ReLU(),
    torch.nn.Linear(192, len(priors)))
optimizer = torch.optim.Adam(network.parameters(), lr=0.002)
for epoch in range(EPOCHS):
    for batch in starts[torch.randperm(len(starts))].split(512):
        optimizer.zero_grad()
        torch.nn.functional.cross_entropy(network(windows(frames, batch)), labels[batch]).backward()
        optimizer.step()
    optimizer.param_groups[0]["lr"] /= 3

# By Bayes' rule, ln p(frame | state) is ln p(state | frame) - ln p(state), up to a term that all states share.
with torch.no_grad():
    for key, each in read(test / "feats.scp").items():
        scores = network(windows(pad(each), torch.arange(len(each)))).log_softmax(1) - priors.log()
        path = output / f"{key}.npy"
        path.parent.mkdir(parents=True, exist_ok=True)
        np.save(path, scores.numpy())
