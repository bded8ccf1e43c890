# Every target has the labels `lab` and `node`.
groups:
  - name: agentd-recording
    rules:
      - record: lab:agentd_calls:rate1m
        expr: sum by (lab) (rate(agentd_calls_total[1m]))
      - record: lab_cause:agentd_calls_blocked:rate1m
        expr: sum by (lab, cause) (rate(agentd_calls_blocked_total[1m]))
      # Each `or` gives 0 where there is nothing to divide by.
      - record: lab:agentd_blocking:ratio_rate1m
        expr: |
          sum by (lab) (rate(agentd_calls_total{outcome="blocked"}[1m])) / (lab:agentd_calls:rate1m > 0)
          or 0 * lab:agentd_calls:rate1m
      - record: lab:agentd_bandwidth_acceptance:ratio_rate1m
        expr: |
          1 - (
            sum by (lab) (rate(agentd_call_bandwidth_bps_total{outcome="blocked"}[1m]))
            / (sum by (lab) (rate(agentd_call_bandwidth_bps_total[1m])) > 0)
            or 0 * lab:agentd_calls:rate1m
          )
      - record: lab_kind:agentd_crankbacks:rate1m
        expr: sum by (lab, kind) (rate(agentd_crankbacks_total[1m]))
      - record: lab:agentd_setup_duration_seconds:p99_1m
        expr: histogram_quantile(0.99, sum by (lab, le) (rate(agentd_setup_duration_seconds_bucket[1m]))) >= 0
      - record: lab:agentd_adverts_sent:rate1m
        expr: sum by (lab) (rate(agentd_adverts_sent_total[1m]))
      - record: link:agentd_link_utilisation:ratio
        expr: |
          max by (lab, node, neighbor, link) (
            agentd_link_reserved_bps / (agentd_link_capacity_bps > 0) or 0 * agentd_link_capacity_bps
          )

  - name: agentd-alerts
    rules:
      - alert: AgentDown
        expr: up{job="agentd"} == 0
        for: 30s
        labels: {severity: critical}
        annotations:
          summary: "{{ $labels.node }} does not answer scrapes"
      - alert: CallsDropped
        expr: increase(agentd_calls_dropped_total[1m]) > 0
        labels: {severity: critical}
        annotations:
          summary: "Calls from {{ $labels.node }} lost their path and found no other"
      - alert: NameClash
        # A restarted agent meets its own old adverts once. Only a steady rise is a clash.
        expr: increase(agentd_name_clashes_total[1m]) > 0
        for: 2m
        labels: {severity: critical}
        annotations:
          summary: "Two agents seem to be named {{ $labels.node }}"
      - alert: AdjacencyDown
        # A dead agent is one alert, not one more for each of its neighbours.
        expr: |
          agentd_adjacency_up == 0
          unless on (lab, neighbor) label_replace(up{job="agentd"} == 0, "neighbor", "$1", "node", "(.*)")
        for: 30s
        labels: {severity: warning}
        annotations:
          summary: "The link from {{ $labels.node }} to {{ $labels.neighbor }} is down"
      - alert: AdjacencyFlapping
        expr: increase(agentd_adjacency_falls_total[5m]) > 3.5
        labels: {severity: warning}
        annotations:
          summary: "The link from {{ $labels.node }} to {{ $labels.neighbor }} keeps falling"
      - alert: HighBlocking
        # Among a handful of calls, one blocked means little.
        expr: lab:agentd_blocking:ratio_rate1m > 0.2 and lab:agentd_calls:rate1m > 0.5
        for: 2m
        labels: {severity: warning}
        annotations:
          summary: "{{ $value | humanizePercentage }} of calls are blocked"
      - alert: LinkSaturated
        expr: avg_over_time(link:agentd_link_utilisation:ratio[1m]) > 0.95
        for: 5m
        labels: {severity: warning}
        annotations:
          summary: "The link from {{ $labels.node }} to {{ $labels.neighbor }} is {{ $value | humanizePercentage }} reserved"
      - alert: SlowSetup
        expr: lab:agentd_setup_duration_seconds:p99_1m > 1
        for: 2m
        labels: {severity: warning}
        annotations:
          summary: "One set-up in a hundred takes over a second"
      - alert: LimitReached
        # Forgetting ended calls early is normal at a high rate, and refuses nothing.
        expr: increase(agentd_limit_refusals_total{limit!="remembered_calls"}[1m]) > 0
        labels: {severity: warning}
        annotations:
          summary: "{{ $labels.node }} refuses work at limits.{{ $labels.limit }}"
      - alert: LimitNear
        expr: agentd_limit_used{limit!="remembered_calls"} / agentd_limit > 0.8
        for: 2m
        labels: {severity: warning}
        annotations:
          summary: "{{ $labels.node }} is at {{ $value | humanizePercentage }} of limits.{{ $labels.limit }}"
      - alert: AgentSaturated
        # The only sign of requests that gRPC holds back or refuses unread.
        expr: rate(agentd_loop_cpu_seconds_total[1m]) > 0.7
        for: 2m
        labels: {severity: warning}
        annotations:
          summary: "The event loop of {{ $labels.node }} is {{ $value | humanizePercentage }} busy"
      - alert: PluginFailing
        expr: increase(agentd_plugin_errors_total[1m]) > 0
        labels: {severity: warning}
        annotations:
          summary: "The {{ $labels.kind }} plugin fails at {{ $labels.node }}, and the default answers for it"
      - alert: ReloadRefused
        expr: agentd_last_reload_successful == 0
        labels: {severity: warning}
        annotations:
          summary: "{{ $labels.node }} refused its file, and keeps its old settings"
      - alert: BadMessages
        expr: increase(agentd_bad_messages_total[1m]) > 0
        labels: {severity: warning}
        annotations:
          summary: "{{ $labels.node }} drops invalid messages from {{ $labels.neighbor }}"
      - alert: StreamsRefused
        expr: increase(agentd_streams_refused_total[1m]) > 0
        for: 2m
        labels: {severity: warning}
        annotations:
          summary: "{{ $labels.node }} keeps refusing a peer; its log says why"
      - alert: SummariesUndecodable
        expr: increase(agentd_summaries_undecodable_total[1m]) > 0
        labels: {severity: warning}
        annotations:
          summary: "{{ $labels.node }} cannot decode a summary; it may lack the writer's aggregation plugin"
