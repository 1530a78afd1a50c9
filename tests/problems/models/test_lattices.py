import itertools
import math

import networkx
import numpy as np
import pytest

from cirqcool.errors import InputError
from cirqcool.problems import exact_levels
from cirqcool.problems.models.lattices import regular_lattice

SECOND_DISTANCE = {"square": 2**0.5, "triangular": 3**0.5, "honeycomb": 3**0.5, "kagome": 3**0.5}


def pairs(bonds):
    return {bond.pair for bond in bonds}


@pytest.mark.parametrize("name", SECOND_DISTANCE)
@pytest.mark.parametrize("shape", [(2, 2), (3, 4), (4, 2)])
def test_open_patches_join_the_sites_at_the_two_shortest_distances(name, shape):
    lattice = regular_lattice(name, shape)

    def at(distance):
        every = itertools.combinations(enumerate(lattice.positions), 2)
        return {(i, j) for (i, a), (j, b) in every if math.isclose(math.dist(a, b), distance)}

    assert pairs(lattice.bonds) == at(1)
    assert pairs(lattice.second_bonds) == at(SECOND_DISTANCE[name])


@pytest.mark.parametrize(
    ("name", "nearest", "second", "triangles"),
    [("square", 4, 4, 0), ("triangular", 6, 6, 6), ("honeycomb", 3, 6, 0), ("kagome", 4, 4, 2)],
)
def test_every_site_of_a_torus_has_the_lattices_neighbours(name, nearest, second, triangles):
    lattice = regular_lattice(name, (5, 6), periodic=True)
    graph = networkx.Graph(pairs(lattice.bonds))
    assert {degree for _, degree in graph.degree} == {nearest}
    assert set(networkx.triangles(graph).values()) == {triangles}
    assert {degree for _, degree in networkx.Graph(pairs(lattice.second_bonds)).degree} == {second}


def test_a_cylinder_closes_one_way():
    grid = networkx.grid_2d_graph(3, 4, periodic=(True, False))
    expected = {tuple(sorted(4 * row + column for row, column in edge)) for edge in grid.edges}
    assert pairs(regular_lattice("square", (3, 4), (True, False)).bonds) == expected


@pytest.mark.parametrize("sites", [12, [2, 2]])
def test_the_kagome_torus_of_twelve_sites_has_its_known_energy(build, sites):
    # −0.453740 a site for spin-½ operators, which are half the Pauli matrices.
    keys = {"model": "heisenberg", "lattice": "kagome", "sites": sites, "periodic": True}
    problem = build("001011010110", **keys)  # no symmetry keeps these bits from the ground state
    assert exact_levels(problem)[0].energy / 48 == pytest.approx(-0.453740, abs=1e-6)


def test_graphs_and_arrays_equal_lists_of_bonds(build):
    listed = build("0101", model="xy", bonds=[[0, 1], [1, 2, 0.5]], sites=4)
    graph = networkx.Graph([("c", "b", {"weight": 0.5}), ("a", "b")])
    graph.add_node("d")
    from_graph = build("0101", model="xy", bonds=graph)
    from_array = build("0101", model="xy", bonds=np.array([[0, 1, 1], [1, 2, 0.5]]), sites=4)
    assert from_graph.hamiltonian == from_array.hamiltonian == listed.hamiltonian
    assert any("['a', 'b', 'c', 'd']" in note for note in from_graph.notes)
    assert any("have no bond: [3]" in note for note in listed.notes)


def test_next_nearest_neighbours_of_a_graph_are_two_bonds_apart(build):
    keys = {"model": "heisenberg", "j2": 0.5}
    ring = build("010101", sites=6, periodic=True, **keys)
    assert build("010101", bonds=networkx.cycle_graph(6), **keys).hamiltonian == ring.hamiltonian


@pytest.mark.parametrize(
    ("keys", "message"),
    [
        ({"bonds": [[0, 1], [1, 0]]}, "listed twice"),
        ({"bonds": []}, "at least one bond"),
        ({"bonds": [[0, 2]], "sites": 2}, "reach site 2"),
        ({"bonds": [[0, 10**12]]}, "at most 4,096"),
        ({"lattice": "kagome", "sites": 8}, "cell holds 3"),
        ({"lattice": "kagome", "sites": [40, 40]}, "at most 4,096"),
        ({"lattice": "triangular", "sites": [-2, -2]}, "two sites"),
    ],
)
def test_impossible_lattices_are_refused(build, keys, message):
    with pytest.raises(InputError, match=message):
        build("01", model="xy", **keys)
