"""The PromQL that both dashboards share."""

from dataclasses import dataclass


def ratio(part: str, whole: str) -> str:
    """0, where plain division would give NaN."""
    return f"({part} / ({whole} > 0) or 0 * {whole})"


def copied(query: str, label: str, source: str) -> str:
    return f'label_replace({query}, "{label}", "$1", "{source}", "(.*)")'


def labelled(query: str, label: str, value: str) -> str:
    return f'label_replace({query}, "{label}", "{value}", "", "")'


def link_named(query: str, *ends: str) -> str:
    """Adds `name`, as the command line writes a link: `A > B`, with an id other than 0 in brackets."""
    sources = ", ".join(f'"{end}"' for end in ends)
    route = f'label_join({query}, "name", " > ", {sources})'
    with_id = f'label_join({route}, "name", " [", "name", "link")'
    closed = f'label_replace({with_id}, "name", "$1]", "name", "(.*)")'
    return f'label_replace({closed}, "name", "$1", "name", "(.*) .0.")'


@dataclass(frozen=True)
class Scope:
    """The agents that a dashboard shows. Variables match with `=`, since a dot in a name would be a wildcard."""

    matchers: str

    def series(self, metric: str, *matchers: str) -> str:
        return f"agentd_{metric}{{{', '.join((self.matchers, *matchers))}}}"

    def common(self, metric: str) -> str:
        """A metric that other jobs have too."""
        return f'{metric}{{job="agentd", {self.matchers}}}'

    def total(self, metric: str, *matchers: str, by: str = "") -> str:
        return f"{_sum(by)}({self.series(metric, *matchers)})"

    def rate(self, metric: str, *matchers: str, by: str = "", over: str = "$window") -> str:
        return f"{_sum(by)}(rate({self.series(metric, *matchers)}[{over}]))"

    def blocking(self, metric: str = "calls_total", *, by: str = "", over: str = "$window") -> str:
        return ratio(self.rate(metric, 'outcome="blocked"', by=by, over=over), self.rate(metric, by=by, over=over))

    def acceptance(self) -> str:
        return f"1 - {self.blocking('call_bandwidth_bps_total')}"

    def mean_setup_time(self) -> str:
        return f"{self.rate('setup_duration_seconds_sum')} / ({self.rate('setup_duration_seconds_count')} > 0)"

    def setup_time(self, quantile: float) -> str:
        """The comparison drops the NaN of a window with no calls."""
        return f"histogram_quantile({quantile}, {self.rate('setup_duration_seconds_bucket', by='le')}) >= 0"

    def utilisation(self) -> str:
        """Of each direction, averaged over the window. A link drops out as soon as its agent does."""
        by = "by (node, neighbor, link)"
        reserved = f"max {by} (avg_over_time({self.series('link_reserved_bps')}[$window]))"
        return ratio(reserved, f"max {by} ({self.series('link_capacity_bps')})")

    def plugins(self) -> str:
        return f"count by (kind, plugin, options) ({self.series('plugin_options_info')})"

    def swaps(self) -> str:
        """What is in force and was not one step ago, at agents that were there then: a start is no swap."""
        now = self.series("plugin_options_info")
        before = f"{now} offset $__interval"
        new = f"{now} unless on (node, kind, plugin, options) {before}"
        return f"count by (kind, plugin, options) (({new}) and on (node, kind) {before})"


def _sum(by: str) -> str:
    return f"sum by ({by}) " if by else "sum"
