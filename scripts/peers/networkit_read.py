"""Has NetworKit read a Matrix Market file."""

import os

import networkit

networkit.readGraph(os.environ["KSPINE_GRAPH"], networkit.Format.MatrixMarket)
