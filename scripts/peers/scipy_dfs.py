"""Has SciPy read a Matrix Market file into a CSR, and search it depth first."""

import os

from scipy.io import mmread
from scipy.sparse.csgraph import depth_first_order

depth_first_order(mmread(os.environ["KSPINE_GRAPH"]).tocsr(), 0)
