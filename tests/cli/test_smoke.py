"""One case through everything that ranks share. The quick and the sanitized builds run it too."""
from conftest import BLAST_IN_CLASSES

# MPI leaks from plug-ins that it has unloaded by the end, so no suppression can name them.
NO_LEAK_CHECK = {"ASAN_OPTIONS": "detect_leaks=0"}
CASE = [*BLAST_IN_CLASSES, "--mesh.lower=-0.5 -0.6", "--run.imbalance=0.01", "--workers=1",
        "--receivers.r=0.1 0.2", "--output.line=0 0 0.3 0.3 9"]


def test_a_graph_and_a_traversal_on_ranks_hand_a_run_over_and_reach_the_bits_of_one_rank(tacet):
    alone = tacet.run(*CASE, "--output.every=off", to="alone", env=NO_LEAK_CHECK)
    first = tacet.run(*CASE, "--time.steps=4", "--checkpoint.every=4", "--engine=starpu",
                      "--trace", ranks=2, env=NO_LEAK_CHECK)
    second = tacet.run(*CASE, "--restart=o/checkpoint.h5", "--engine=fused", ranks=3,
                       env=NO_LEAK_CHECK)
    assert second["checksum"] == alone["checksum"]
    assert min(first["bytes_sent"], second["bytes_sent"], second["troubled_cells_max"],
               second["mesh_changes"], first["migrations"] + second["migrations"]) > 0
