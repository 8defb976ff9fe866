"""Has igraph read a Matrix Market file, and search it breadth first.

igraph's depth-first search for Python is not native code, so it would not be a fair match.
"""

import os

import igraph

with open(os.environ["KSPINE_GRAPH"], "rb", buffering=0) as file:
    # igraph reads bare edge lists, so the comments and the size line are skipped for it.
    while file.readline().startswith(b"%"):
        pass
    igraph.Graph.Read_Edgelist(file, directed=False).bfs(1)
