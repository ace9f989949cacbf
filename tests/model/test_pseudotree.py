import itertools

import networkx as nx
import numpy as np
import pytest

import dcopbench
from dcopbench import InputError, Problem
from dcopbench.model.pseudotree import pseudo_tree


def on(graph):
    return Problem.from_graph(graph, 2, np.eye(2))


@pytest.mark.parametrize("rule", ["max_degree", "first", "min_fill"])
def test_every_edge_lies_on_a_branch_and_separators_follow_their_definition(rule):
    for seed in range(60):
        graph = nx.gnp_random_graph(12, (seed % 6 + 1) / 12, seed)
        tree = pseudo_tree(on(graph), rule)
        links = nx.DiGraph((p, v) for v, p in enumerate(tree.parent) if p >= 0)
        links.add_nodes_from(graph)
        assert len(tree.roots) == nx.number_connected_components(graph)
        assert all(nx.has_path(links, u, v) or nx.has_path(links, v, u) for u, v in graph.edges)
        for v in graph:
            touched = {u for w in nx.descendants(links, v) | {v} for u in graph[w]}
            assert set(tree.separator[v]) == touched & nx.ancestors(links, v)


def test_min_fill_equals_a_plain_recount_at_every_step():
    for seed in range(60):
        graph = nx.gnp_random_graph(14, (seed % 6 + 1) / 12, seed)
        tree = pseudo_tree(on(graph), "min_fill")

        def missing(v, graph=graph):
            return [e for e in itertools.combinations(graph[v], 2) if not graph.has_edge(*e)]

        while graph:
            v = min(graph, key=lambda v: (len(missing(v)), graph.degree[v], v))
            assert set(tree.separator[v]) == set(graph[v])
            graph.add_edges_from(missing(v))
            graph.remove_node(v)


@pytest.mark.parametrize(
    ("parents", "message"),
    [
        ({"0": None, "1": "0"}, "no parent for '2'"),
        ({"0": None, "1": "0", "2": "7"}, "unknown variable '7'"),
        ({"0": None, "1": "2", "2": "1"}, "cycle"),
        ({"0": None, "1": "0", "2": "0"}, "'1' and '2' share a constraint"),
    ],
)
def test_a_bad_given_tree_is_refused(parents, message):
    with pytest.raises(InputError, match=message):
        dcopbench.solve(on(nx.complete_graph(3)), "dpop", tree=parents)


@pytest.mark.parametrize("graph", [nx.path_graph(10_000), nx.star_graph(10_000)])
def test_large_trees_need_no_recursion(graph):
    assert pseudo_tree(on(graph), "min_fill").width == pseudo_tree(on(graph)).width == 1
