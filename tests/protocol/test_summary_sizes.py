from benchmarks.summaries import summary_bytes


def test_with_sixteen_ports_the_merged_star_is_the_smallest_detailed_summary():
    base = summary_bytes("simple_node")
    merged, trees, mesh = (summary_bytes(scheme) - base for scheme in ("merged_star", "spanning_tree", "full_mesh"))
    assert 0 < merged < trees
    assert merged < mesh / 3
