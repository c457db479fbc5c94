"""Measure time and memory on networks, on one core. The comparison with C is at r*, δ = 0.01."""

from spatial_pgg import critical_r

from .measure import compare_with_network_c, measure_in_subprocess, sweep_in_subprocess

# The number of runs of the C program on each network.
NETWORKS = {"scale_free(1000, 4)": 20, "small_world(1000, 4, 0.1)": 20, "karate": 10_000}


def main() -> None:
    for network, runs in NETWORKS.items():
        point = {"network": network, "r": critical_r(network=network), "delta": 0.01}
        print(f"{network:28}{compare_with_network_c(point, runs, 40_000)}", flush=True)
    for network in ("scale_free(1000, 4)", "ring(1000)", "scale_free(5000, 4)"):
        seconds, megabytes = measure_in_subprocess(
            "critical_r", {"network": "ring(401)"}, {"network": network}
        )
        print(f"r* of {network:22}{seconds:6.2f} s {megabytes:6.0f} MB", flush=True)
    for network, settings in {
        "star(100000)": {"runs": 100},
        "scale_free(1000000, 4)": {"runs": 1, "max_steps": 20},
        "scale_free(20, 4)": {"engine": "exact"},
    }.items():
        seconds, megabytes = sweep_in_subprocess(network=network, r=4, **settings)
        print(f"{network:28}{seconds:6.2f} s {megabytes:6.0f} MB  {settings}", flush=True)
