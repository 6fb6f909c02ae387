"""ℓ1-regularised PageRank on Zachary's karate club, where the paper's theorems apply.

With adjacency W, degrees D, teleport α and seed distribution s, the problem is to minimise
½qᵀQq − α(D^-½ s)ᵀq + ρα‖D^½ q‖₁, where Q = (1 + α)/2·I − (1 − α)/2·D^-½ W D^-½.
The substitution p = D^½ q turns the weighted penalty into ρα‖p‖₁, and p approximates PageRank.
"""

import networkx as nx
import numpy as np
from scipy import sparse

from verify import inspect


def pagerank_problem(graph, seed, alpha=0.1, rho=5e-3):
    adjacency = nx.to_scipy_sparse_array(graph, weight=None, dtype=float)
    inverse = sparse.diags_array(1 / adjacency.sum(axis=1))
    A = (1 + alpha) / 2 * inverse - (1 - alpha) / 2 * inverse @ adjacency @ inverse
    b = -alpha * inverse @ np.array([node == seed for node in graph], dtype=float)
    return {"A": A, "b": b, "lam": rho * alpha}


if __name__ == "__main__":
    found = inspect(**pagerank_problem(nx.karate_club_graph(), seed=0))
    print("covered:", found.covered, found.assumptions)
    print("nodes with positive rank:", np.flatnonzero(found.minimiser).tolist())
    print(found.guarantee)
