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
DB, FERMI, AVE, SUM = "death_birth", "fermi", "averaged", "summed"

R_STAR = [
    ({"network": network, "rule": rule, "income": income} | _WEIGHTS[weights], r_star)
    for network, rule, income, weights, r_star in [
        ("ring(10)", DB, AVE, "equal", 2.25),
        ("ring(10)", DB, AVE, "both", 2.7480916),
        ("ring(10)", DB, SUM, "equal", 2.25),
        ("ring(10)", DB, SUM, "both", 2.7480916),
        ("ring(10)", FERMI, AVE, "equal", 3.85714286),
        ("ring(10)", FERMI, AVE, "both", 3.85714286),
        ("ring(10)", FERMI, SUM, "equal", 3.85714286),
        ("ring(10)", FERMI, SUM, "both", 3.85714286),
        ("star(10)", DB, AVE, "equal", 4),
        ("star(10)", DB, AVE, "both", 3.5669587),
        ("star(10)", DB, SUM, "equal", 4),
        ("star(10)", DB, SUM, "both", 2.29982964),
        ("star(10)", FERMI, AVE, "equal", 4.64285714),
        ("star(10)", FERMI, AVE, "both", 4.02892562),
        ("star(10)", FERMI, SUM, "equal", 2.16666667),
        ("star(10)", FERMI, SUM, "both", 2.23282443),
        ("karate", DB, AVE, "equal", 4.9777603),
        ("karate", DB, AVE, "both", 5.38040014),
        ("karate", DB, SUM, "equal", 4.57481687),
        ("karate", DB, SUM, "both", 4.99064225),
        ("karate", FERMI, AVE, "equal", 7.08284292),
        ("karate", FERMI, AVE, "both", 7.1685071),
        ("karate", FERMI, SUM, "equal", 5.12587469),
        ("karate", FERMI, SUM, "both", 5.74451763),
    ]
]

# Each row ends with three values at r = 5: ρ from a random start, ρ from one cooperator, and the
# long-run share of cooperators at a mutation rate of 0.05.
EXACT = [
    (
        {"network": GRAPHS[graph], "rule": rule, "income": income, "r": 5, "delta": delta}
        | _WEIGHTS[weights],
        known,
    )
    for graph, rule, income, weights, delta, *known in [
        ("star", DB, AVE, "equal", 0.01, 0.5004166665, 0.1669446180, 0.5007123753),
        ("star", DB, AVE, "equal", 0.5, 0.5208062489, 0.1809795977, 0.5355179506),
        ("star", DB, AVE, "both", 0.01, 0.5009450606, 0.1672983265, 0.5013544386),
        ("star", DB, AVE, "both", 0.5, 0.5368144749, 0.1941514254, 0.5534698168),
        ("star", DB, SUM, "equal", 0.01, 0.5008333316, 0.1672229161, 0.5014247457),
        ("star", DB, SUM, "equal", 0.5, 0.5414510006, 0.1960931528, 0.5704396755),
        ("star", DB, SUM, "both", 0.01, 0.5081237999, 0.1721880060, 0.5124046743),
        ("star", DB, SUM, "both", 0.5, 0.5252833558, 0.1914306021, 0.5397175599),
        ("star", FERMI, AVE, "equal", 0.01, 0.4998611110, 0.1665739390, 0.4997437625),
        ("star", FERMI, AVE, "equal", 0.5, 0.4930457804, 0.1616978462, 0.4871701001),
        ("star", FERMI, AVE, "both", 0.01, 0.5003507189, 0.1668978101, 0.5001192270),
        ("star", FERMI, AVE, "both", 0.5, 0.5153725191, 0.1708864256, 0.5097995300),
        ("star", FERMI, SUM, "equal", 0.01, 0.5087745757, 0.1726185616, 0.5132730127),
        ("star", FERMI, SUM, "equal", 0.5, 0.5402861116, 0.2172100934, 0.5739004473),
        ("star", FERMI, SUM, "both", 0.01, 0.5114259339, 0.1744658440, 0.5139444531),
        ("star", FERMI, SUM, "both", 0.5, 0.5099345254, 0.1715211627, 0.5124770675),
        ("lollipop", DB, AVE, "equal", 0.01, 0.5040428976, 0.1270200570, 0.5030560526),
        ("lollipop", DB, AVE, "equal", 0.5, 0.6763825518, 0.2101969529, 0.6358984584),
        ("lollipop", DB, AVE, "both", 0.01, 0.5023620735, 0.1261719604, 0.4996651995),
        ("lollipop", DB, AVE, "both", 0.5, 0.6150859137, 0.1640277147, 0.4895466371),
        ("lollipop", DB, SUM, "equal", 0.01, 0.5127731784, 0.1313405399, 0.5087739235),
        ("lollipop", DB, SUM, "equal", 0.5, 0.6742738778, 0.2007855075, 0.6296919229),
        ("lollipop", DB, SUM, "both", 0.01, 0.5060435817, 0.1278971881, 0.4962797732),
        ("lollipop", DB, SUM, "both", 0.5, 0.5992498857, 0.1221371238, 0.4605770498),
        ("lollipop", FERMI, AVE, "equal", 0.01, 0.4988360531, 0.1244166995, 0.4974130780),
        ("lollipop", FERMI, AVE, "equal", 0.5, 0.4448704390, 0.0953275976, 0.3785113782),
        ("lollipop", FERMI, AVE, "both", 0.01, 0.4984378829, 0.1242153091, 0.4964505009),
        ("lollipop", FERMI, AVE, "both", 0.5, 0.4385588413, 0.0871002286, 0.3449133764),
        ("lollipop", FERMI, SUM, "equal", 0.01, 0.4952622967, 0.1226183605, 0.4900680589),
        ("lollipop", FERMI, SUM, "equal", 0.5, 0.3675250517, 0.0584266600, 0.2455882980),
        ("lollipop", FERMI, SUM, "both", 0.01, 0.4929359694, 0.1214360389, 0.4861696664),
        ("lollipop", FERMI, SUM, "both", 0.5, 0.4679010105, 0.0585193143, 0.2317880692),
        ("tangle", DB, AVE, "equal", 0.01, 0.4991972395, 0.0996807907, 0.4984138088),
        ("tangle", DB, AVE, "equal", 0.5, 0.4911990792, 0.0986408569, 0.4436521040),
        ("tangle", DB, AVE, "both", 0.01, 0.4970821851, 0.0988383293, 0.4957948623),
        ("tangle", DB, AVE, "both", 0.5, 0.3988924630, 0.0648557956, 0.3316288848),
        ("tangle", DB, SUM, "equal", 0.01, 0.4934748992, 0.0974324752, 0.4887062018),
        ("tangle", DB, SUM, "equal", 0.5, 0.3511858172, 0.0503152114, 0.2381404984),
        ("tangle", DB, SUM, "both", 0.01, 0.4817716878, 0.0928906922, 0.4751395388),
        ("tangle", DB, SUM, "both", 0.5, 0.2829156551, 0.0207547487, 0.1345946405),
        ("tangle", FERMI, AVE, "equal", 0.01, 0.4957123716, 0.0982939300, 0.4952136319),
        ("tangle", FERMI, AVE, "equal", 0.5, 0.3004685579, 0.0373845304, 0.2873196346),
        ("tangle", FERMI, AVE, "both", 0.01, 0.4940085270, 0.0976210267, 0.4943661732),
        ("tangle", FERMI, AVE, "both", 0.5, 0.2500757306, 0.0261738386, 0.2667006910),
        ("tangle", FERMI, SUM, "equal", 0.01, 0.4786098404, 0.0916553031, 0.4761596368),
        ("tangle", FERMI, SUM, "equal", 0.5, 0.1195631201, 0.0012431976, 0.0861540312),
        ("tangle", FERMI, SUM, "both", 0.01, 0.4685724262, 0.0878783789, 0.4709331160),
        ("tangle", FERMI, SUM, "both", 0.5, 0.1427474602, 0.0015194827, 0.0868845691),
        ("torus", DB, AVE, "equal", 0.01, 0.4967500545, 0.1096721039, 0.4955645504),
        ("torus", DB, AVE, "equal", 0.5, 0.3439635037, 0.0531811367, 0.2951307312),
        ("torus", DB, AVE, "both", 0.01, 0.4957376635, 0.1092273166, 0.4948316945),
        ("torus", DB, AVE, "both", 0.5, 0.3048512043, 0.0428924861, 0.2717516623),
        ("torus", DB, SUM, "equal", 0.01, 0.4837568079, 0.1040258952, 0.4778406919),
        ("torus", DB, SUM, "equal", 0.5, 0.0568040772, 0.0009172936, 0.0486715142),
        ("torus", DB, SUM, "both", 0.01, 0.4787079136, 0.1019067208, 0.4741930534),
        ("torus", DB, SUM, "both", 0.5, 0.0636307084, 0.0009663573, 0.0522713348),
        ("torus", FERMI, AVE, "equal", 0.01, 0.4950001852, 0.1089023973, 0.4947402522),
        ("torus", FERMI, AVE, "equal", 0.5, 0.2707476535, 0.0338559918, 0.2666193278),
        ("torus", FERMI, AVE, "both", 0.01, 0.4930005795, 0.1080283785, 0.4939432878),
        ("torus", FERMI, AVE, "both", 0.5, 0.2063379094, 0.0207333330, 0.2467700992),
        ("torus", FERMI, SUM, "equal", 0.01, 0.4750231264, 0.1003401365, 0.4737345733),
        ("torus", FERMI, SUM, "equal", 0.5, 0.0160543003, 0.0000403840, 0.0477674684),
        ("torus", FERMI, SUM, "both", 0.01, 0.4650722314, 0.0962688100, 0.4697791624),
        ("torus", FERMI, SUM, "both", 0.5, 0.0080110757, 0.0000099597, 0.0478840324),
    ]
]
