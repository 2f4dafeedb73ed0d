"""Runs the benchmark suites and writes their tables and plots into docs/benchmarks/."""

import argparse
from pathlib import Path

import optroute
from benchmarks import (
    bad_trees,
    depth_limit,
    exact,
    first_call,
    front_ends,
    grid_paper,
    ground_truth,
    growth,
    large_programs,
    learned,
    map_devices,
    map_gaps,
    map_proofs,
    mapping,
    mapping_ranks,
    other_models,
    parts,
    plugins,
    proofs,
    quality,
    ratios,
    simulated,
    steps,
    surface,
    time_limits,
    transposition,
    unseen,
)
from benchmarks.measuring import warm_up
from benchmarks.reporting import publish

SUITES = {
    "peer-depth": exact.peer_depth,
    "peer-learned": learned.peer_learned,
    "exact-depth": exact.exact_depth,
    "whole-chips": exact.whole_chips,
    "exact-swaps": exact.exact_swaps,
    "falcon-swaps": exact.falcon_swaps,
    "few-tokens": exact.few_tokens,
    "peer-depth-limit": depth_limit.peer_depth_limit,
    "depth-limit": depth_limit.depth_limit,
    "depth-quality": quality.depth_quality,
    "swap-quality": quality.swap_quality,
    "bad-trees": bad_trees.bad_trees,
    "scale": growth.scale,
    "start-up": first_call.start_up,
    "time-limits": time_limits.time_limits,
    "large-programs": large_programs.large_programs,
    "steps": steps.steps,
    "grid-paper": grid_paper.grid_paper,
    "reversal-means": other_models.reversal_means,
    "reversal-optima": other_models.reversal_optima,
    "teleportation": other_models.teleportation,
    "peer-map": mapping.peer_map,
    "map-device-set": map_devices.device_set,
    "map-priced-proofs": map_devices.priced_proofs,
    "map-scale": map_devices.map_scale,
    "map-planted": map_gaps.planted_optima,
    "map-strays": map_gaps.planted_with_strays,
    "map-no-swaps": map_gaps.no_swaps,
    "map-gaps": map_gaps.gaps,
    "map-small-set": map_proofs.small_set,
    "map-commuting-layers": map_proofs.commuting_layers,
    "map-lattices": map_proofs.lattices,
    "unseen-gates": unseen.against_qiskit,
    "unseen-proofs": unseen.proofs,
    "benchmark-contents": mapping_ranks.contents,
    "router-ranks": mapping_ranks.router_ranks,
    "thesis-mappers": mapping.thesis_mappers,
    "plugin-success": plugins.plugin_success,
    "plugin-times": plugins.plugin_times,
    "plugin-steps": plugins.plugin_steps,
    "plugin-noise": simulated.plugin_noise,
    "plugin-ghz": simulated.plugin_ghz,
    "plugin-codes": simulated.plugin_codes,
    "front-ends": front_ends.front_ends,
    "exact-paths": surface.exact_paths,
    "dense-layers": surface.dense_layers,
    "surface-figures": surface.surface_figures,
    "surface-circuits": surface.surface_circuits,
    "surface-exact": surface.surface_exact,
    "surface-scale": surface.surface_scale,
    "table-1": transposition.table_1,
    "transposition-peers": transposition.peers,
    "worst-case": ground_truth.worst_cases,
    "parts": parts.parts,
    "swap-ratios": ratios.swap_ratios,
    "model-ratios": ratios.model_ratios,
    "other-ratios": ratios.other_ratios,
    "certificate-time": ratios.certificate_time,
    "library-proofs": proofs.library_proofs,
    "hard-proofs": proofs.hard_proofs,
    "reference": exact.reference,
}


def main() -> None:
    parser = argparse.ArgumentParser(prog="python -m benchmarks", description=__doc__)
    parser.add_argument("suites", nargs="*", help=f"by default all of: {', '.join(SUITES)}")
    parser.add_argument("--peer-python", type=Path, help="a Python with qiskit-sat-synthesis")
    parser.add_argument(
        "--reference", type=Path, nargs="+", help="files of cases with known optima"
    )
    parser.add_argument("--q-synth-python", type=Path, help="a Python with Q-Synth")
    parser.add_argument("--learned-python", type=Path, help="a Python with IBM's local transpiler")
    parser.add_argument("--circuits", type=Path, help="a folder of OpenQASM circuits")
    parser.add_argument("--small-set", type=Path, help="a folder of small OpenQASM circuits")
    parser.add_argument("--device", type=Path, nargs="+", help="calibrated devices for those")
    parser.add_argument(
        "--seeds", type=int, default=5, help="how many at least, for the suite steps"
    )
    arguments = parser.parse_args()
    if strays := set(arguments.suites) - set(SUITES):
        parser.error(f"unknown suite {min(strays)!r}; choose from {', '.join(SUITES)}")
    optroute.warm_up()
    warm_up()
    skipped = []
    for suite in arguments.suites or SUITES:
        # A suite that lacks its peer or its cases returns nothing, and its section stays.
        if text := SUITES[suite](arguments):
            publish(suite, text)
        else:
            skipped.append(suite)
    if skipped:
        raise SystemExit(
            f"not run, for want of a peer or of their files: {', '.join(skipped)}. "
            "Their tables are as they were; docs/benchmarks/index.md says what each needs."
        )


if __name__ == "__main__":
    main()
