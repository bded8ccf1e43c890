from agentd_least_loaded import LeastLoaded

from agentd.plugin import Edge, Query, View, link_id
from agentd.plugin.conformance import check


def test_it_conforms():
    check(LeastLoaded)


def test_it_goes_round_a_link_that_is_nearly_full():
    def link(tail, head, free):
        return Edge(link_id(tail, head), tail, head, free, 100, (1000, 0, 1, 1))

    view = View.of([link("A", "C", 20), link("A", "B", 100), link("B", "C", 100)])
    query = Query("A", frozenset({"C"}), "C", bandwidth=5)
    assert LeastLoaded().route(view, query) == [link_id("A", "B"), link_id("B", "C")]
    assert LeastLoaded(LeastLoaded.Options(power=0)).route(view, query) == [link_id("A", "C")]
