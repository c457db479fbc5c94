"""Known answers on networks, computed independently."""

import networkx as nx

_EDGES = {
    "star": "0-1 0-2 0-3 0-4 0-5",
    "lollipop": "0-1 0-2 0-3 1-2 1-3 2-3 3-4 4-5 5-6 6-7",
    "tangle": "0-1 0-2 0-3 0-5 1-3 1-4 1-6 2-3 2-5 3-4 3-5 3-6 4-6 5-6 5-7 6-7 7-8 8-9",
    "torus": "0-3 0-1 0-6 0-2 1-4 1-2 1-7 2-5 2-8 3-6 3-4 3-5 4-7 4-5 5-8 6-7 6-8 7-8",
}
GRAPHS = {
    name: nx.Graph([edge.split("-") for edge in edges.split()], name=name)
    for name, edges in _EDGES.items()
}
_WEIGHTS = {"equal": {"w_l": None, "w_r": 0}, "both": {"w_l": 0.7, "w_r": 0.4}}

R_STAR = [
    ({"network": network} | _WEIGHTS[weights], r_star)
    for network, weights, r_star in [
        ("ring(10)", "equal", 2.25),
        ("ring(10)", "both", 2.7480916),
        ("star(10)", "equal", 4),
        ("star(10)", "both", 3.5669587),
        ("karate", "equal", 4.9777603),
        ("karate", "both", 5.38040014),
    ]
]

# At r = 5: ρ from a random start and from one cooperator.
EXACT = [
    ({"network": GRAPHS[graph], "r": 5, "delta": delta} | _WEIGHTS[weights], known)
    for graph, weights, delta, *known in [
        ("star", "equal", 0.01, 0.5004166665, 0.1669446180),
        ("star", "equal", 0.5, 0.5208062489, 0.1809795977),
        ("star", "both", 0.01, 0.5009450606, 0.1672983265),
        ("star", "both", 0.5, 0.5368144749, 0.1941514254),
        ("lollipop", "equal", 0.01, 0.5040428976, 0.1270200570),
        ("lollipop", "equal", 0.5, 0.6763825518, 0.2101969529),
        ("lollipop", "both", 0.01, 0.5023620735, 0.1261719604),
        ("lollipop", "both", 0.5, 0.6150859137, 0.1640277147),
        ("tangle", "equal", 0.01, 0.4991972395, 0.0996807907),
        ("tangle", "equal", 0.5, 0.4911990792, 0.0986408569),
        ("tangle", "both", 0.01, 0.4970821851, 0.0988383293),
        ("tangle", "both", 0.5, 0.3988924630, 0.0648557956),
        ("torus", "equal", 0.01, 0.4967500545, 0.1096721039),
        ("torus", "equal", 0.5, 0.3439635037, 0.0531811367),
        ("torus", "both", 0.01, 0.4957376635, 0.1092273166),
        ("torus", "both", 0.5, 0.3048512043, 0.0428924861),
    ]
]
