"""Pseudo-trees: rooted forests in which every constraint lies along one branch."""

import heapq
from collections import deque
from collections.abc import Callable, Mapping, Sequence
from functools import cached_property
from typing import Annotated, Literal, TypeAlias

from dcopbench.model.errors import InputError, unknown
from dcopbench.model.params import OWN_CODE
from dcopbench.model.problem import Problem

ParentMap: TypeAlias = Mapping[str, str | None]
TreeFunction: TypeAlias = Annotated[Callable[[Problem], ParentMap], OWN_CODE]
#: Trees in which a parent is always a neighbour, as the searches need.
DfsChoice: TypeAlias = Literal["max_degree", "first"] | ParentMap | TreeFunction
TreeChoice: TypeAlias = Literal["max_degree", "first", "min_fill"] | ParentMap | TreeFunction

NO_PARENT = -1


class Forest:
    """A rooted forest over the variables, one tree per connected component."""

    def __init__(self, parent: Sequence[int]) -> None:
        self.parent = list(parent)
        self.roots = [v for v, p in enumerate(parent) if p == NO_PARENT]
        self.children: list[list[int]] = [[] for _ in parent]
        for v, p in enumerate(parent):
            if p != NO_PARENT:
                self.children[p].append(v)
        self.depth = [0] * len(parent)
        #: Parents before children, each subtree in one stretch. Omits variables on a cycle.
        self.preorder: list[int] = []
        self.position = [0] * len(parent)
        stack = self.roots[::-1]
        while stack:
            v = stack.pop()
            self.position[v] = len(self.preorder)
            self.preorder.append(v)
            for child in reversed(self.children[v]):
                self.depth[child] = self.depth[v] + 1
                stack.append(child)
        self.subtree_size = [1] * len(parent)
        for v in reversed(self.preorder):
            if parent[v] != NO_PARENT:
                self.subtree_size[parent[v]] += self.subtree_size[v]

    def joined(self) -> "Forest":
        """One tree, whose first root keeps all components in step: the others hang from it."""
        top = self.roots[0]
        return Forest(
            [top if p == NO_PARENT and v != top else p for v, p in enumerate(self.parent)]
        )

    def subtree(self, v: int) -> list[int]:
        """`v` and its descendants."""
        return self.preorder[self.position[v] : self.position[v] + self.subtree_size[v]]

    def contains(self, top: int, v: int) -> bool:
        """Whether `v` is `top` or one of its descendants."""
        return 0 <= self.position[v] - self.position[top] < self.subtree_size[top]


class PseudoTree(Forest):
    """A forest with the constraint graph, which gives each variable its separator."""

    def __init__(self, parent: Sequence[int], neighbours: Sequence[Sequence[int]]) -> None:
        super().__init__(parent)
        self.neighbours = neighbours

    def above(self, v: int) -> list[int]:
        """The neighbours of `v` among its ancestors, shallowest first."""
        higher = (u for u in self.neighbours[v] if self.depth[u] < self.depth[v])
        return sorted(higher, key=self.depth.__getitem__)

    @cached_property
    def separator(self) -> list[tuple[int, ...]]:
        """For each variable, the ancestors adjacent to its subtree, shallowest first."""
        found: list[tuple[int, ...]] = [()] * len(self.parent)
        for v in reversed(self.preorder):
            inherited = {u for child in self.children[v] for u in found[child] if u != v}
            found[v] = tuple(sorted(inherited.union(self.above(v)), key=self.depth.__getitem__))
        return found

    @property
    def width(self) -> int:
        """The induced width: the size of the largest separator."""
        return max(map(len, self.separator))


def pseudo_tree(problem: Problem, choice: TreeChoice = "max_degree") -> PseudoTree:
    """Build a pseudo-tree, or check one of your own. Each connected component gets a root.

    Args:
        problem: Its constraint graph is what the tree must fit.
        choice: The rule `"max_degree"`, `"first"` or `"min_fill"`; a map of each variable's name
            to its parent's name, or to None for a root; or a function of the problem that
            returns such a map.

    Returns:
        A tree over the variables' indices. It has `roots`, `preorder` and `width`, the size of
        the largest separator. The lists `parent` (-1 at a root), `children`, `depth` and
        `separator` have an entry for each variable. `above(v)` gives the neighbours of `v` among
        its ancestors, and `subtree(v)` gives `v` and its descendants.

    Raises:
        InputError: The rule is unknown, or the map is no pseudo-tree of this problem.
    """
    neighbours = problem.neighbours
    if not isinstance(choice, str):
        return _given(problem, choice)
    if choice == "min_fill":
        return PseudoTree(_elimination_tree(neighbours), neighbours)
    roots, ranked = visiting_order(neighbours, choice)
    parent = [NO_PARENT] * len(neighbours)
    seen = [False] * len(neighbours)
    for root in roots:
        stack = [] if seen[root] else [(root, iter(ranked(root)))]
        seen[root] = True
        while stack:
            v, untried = stack[-1]
            child = next((u for u in untried if not seen[u]), None)
            if child is None:
                stack.pop()
            else:
                seen[child], parent[child] = True, v
                stack.append((child, iter(ranked(child))))
    return PseudoTree(parent, neighbours)


def neighbour_tree(problem: Problem, choice: DfsChoice) -> PseudoTree:
    """As `pseudo_tree`, for solvers in which each agent shares a constraint with its parent."""
    tree = pseudo_tree(problem, choice)
    for v, parent in enumerate(tree.parent):
        if parent != NO_PARENT and parent not in problem.neighbours[v]:
            child, other = problem.variables[v].name, problem.variables[parent].name
            raise InputError(
                f"solver.tree gives {child!r} the parent {other!r}, but they share no "
                "constraint. This solver needs every parent to be a neighbour."
            )
    return tree


def breadth_first_forest(neighbours: Sequence[Sequence[int]], rule: str) -> Forest:
    """A shallow spanning forest, which is no pseudo-tree."""
    roots, ranked = visiting_order(neighbours, rule)
    parent: dict[int, int] = {}
    for root in roots:
        queue = deque([] if root in parent else [root])
        parent.setdefault(root, NO_PARENT)
        while queue:
            v = queue.popleft()
            children = [u for u in ranked(v) if u not in parent]
            parent |= dict.fromkeys(children, v)
            queue += children
    return Forest([parent[v] for v in range(len(parent))])


def visiting_order(
    neighbours: Sequence[Sequence[int]], rule: str
) -> tuple[list[int], Callable[[int], list[int]]]:
    """The order in which `rule` tries roots, and a function ranking a variable's neighbours."""
    everyone = range(len(neighbours))

    def by_degree(v: int) -> tuple[int, int]:
        return -len(neighbours[v]), v

    def in_hash_map_order(v: int) -> list[int]:
        # The authors' ties follow the buckets of a Java hash map keyed by 1-based id.
        buckets = 16
        while len(neighbours[v]) > buckets * 3 // 4:
            buckets *= 2
        return sorted(neighbours[v], key=lambda u: (-len(neighbours[u]), (u + 1) % buckets, u))

    if rule == "max_degree":
        return sorted(everyone, key=by_degree), lambda v: sorted(neighbours[v], key=by_degree)
    if rule == "first":
        return list(everyone), in_hash_map_order
    raise unknown("tree", rule, ("max_degree", "first", "min_fill"))


def given_forest(problem: Problem, choice: ParentMap | TreeFunction) -> Forest:
    """The forest that a map of variable name to parent name (None for a root) describes."""
    parents = choice(problem) if callable(choice) else choice
    if not isinstance(parents, Mapping):
        raise InputError(
            "solver.tree must give a map of each variable's name to its parent's name, "
            f"not {parents!r:.80}"
        )
    index = {variable.name: i for i, variable in enumerate(problem.variables)}
    for name in (*parents, *parents.values()):
        if not isinstance(name, str | None):
            raise InputError(f"solver.tree must give variables by their names, not as {name!r:.80}")
        if name is not None and name not in index:
            raise InputError(f"solver.tree: {unknown('variable', name, index)}")
    for name in index:
        if name not in parents:
            raise InputError(f"solver.tree gives no parent for {name!r}; use null for a root")
    names = (parents[name] for name in index)
    forest = Forest([NO_PARENT if name is None else index[name] for name in names])
    if lost := set(index.values()).difference(forest.preorder):
        name = problem.variables[min(lost)].name
        raise InputError(f"solver.tree has a cycle: {name!r} never reaches a root")
    return forest


def _given(problem: Problem, choice: ParentMap | TreeFunction) -> PseudoTree:
    tree = PseudoTree(given_forest(problem, choice).parent, problem.neighbours)
    for v, near in enumerate(problem.neighbours):
        for u in near:
            if not (tree.contains(u, v) or tree.contains(v, u)):
                first, second = problem.variables[v].name, problem.variables[u].name
                raise InputError(
                    f"solver.tree is not a pseudo-tree: {first!r} and {second!r} share a "
                    "constraint but lie on different branches"
                )
    return tree


def _elimination_tree(neighbours: Sequence[Sequence[int]]) -> list[int]:
    """Eliminate by least fill (ties: lower degree, then index); a parent goes next among peers."""
    graph = [set(near) for near in neighbours]
    # Edges among each variable's neighbours, kept up to date so that a hub is never rescanned.
    links = [sum(len(near & graph[u]) for u in near) // 2 for near in graph]

    def score(v: int) -> tuple[int, int, int]:
        degree = len(graph[v])
        return degree * (degree - 1) // 2 - links[v], degree, v

    heap = sorted(map(score, range(len(graph))))
    when: dict[int, int] = {}
    while heap:
        entry = heapq.heappop(heap)
        v = entry[2]
        if v in when or entry != score(v):
            continue
        when[v] = len(when)
        touched = set(graph[v])
        for u in graph[v]:
            for w in graph[v] - graph[u] - {u}:
                common = graph[u] & graph[w]
                for third in common:
                    links[third] += 1
                links[u] += len(common)
                links[w] += len(common)
                touched |= common
                graph[u].add(w)
                graph[w].add(u)
        for u in graph[v]:
            graph[u].remove(v)
            links[u] -= len(graph[v]) - 1
        for u in touched - {v}:
            heapq.heappush(heap, score(u))
    return [min(near, key=when.__getitem__, default=NO_PARENT) for near in graph]
