"""Prints the CPU seconds of one training step of the network of `neural`, on one thread. usage: WIDTH CLASSES ROWS"""
import sys
import time

import torch
from torch import nn
from torch.nn import functional

DELAYS = [(-1, 0, 1), (-1, 0, 1), (-2, 0, 2), (-3, 0, 3), (-4, 0, 2), (-8, -4, 0)]
INPUTS, LENGTH, STEPS = 5 * 23, 80, 10
width, classes, rows = map(int, sys.argv[1:])
torch.set_num_threads(1)

whitening = torch.randn(INPUTS, INPUTS) / INPUTS**0.5
layers = nn.ModuleList([nn.Linear(INPUTS, width), *(nn.Linear(3 * width, width) for _ in DELAYS), nn.Linear(width, classes)])
optimizer = torch.optim.AdamW(layers.parameters(), fused=True)
inputs, targets = torch.randn(rows // LENGTH, LENGTH, INPUTS), torch.randint(classes, (rows,))


def step():
    h = layers[0](inputs @ whitening)
    for layer, delays in zip(layers[1:], DELAYS):
        padded = functional.pad(functional.layer_norm(h, (width,)), (0, 0, -delays[0], delays[-1]))
        h = h + layer(torch.cat([padded[:, d - delays[0]:][:, :LENGTH] for d in delays], dim=2)).relu()
    logits = layers[-1](functional.layer_norm(h, (width,)))
    optimizer.zero_grad()
    functional.cross_entropy(logits.flatten(0, 1), targets).backward()
    optimizer.step()


def seconds():
    start = time.process_time()
    for _ in range(STEPS):
        step()
    return (time.process_time() - start) / STEPS


print(min(seconds() for _ in range(3)))
