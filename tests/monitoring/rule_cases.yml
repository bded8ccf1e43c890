# For `promtool test rules`. A series has a value every 10s.
rule_files: [../../deploy/prometheus/rules.yml]
evaluation_interval: 10s
group_eval_order: [agentd-recording, agentd-alerts]

tests:
  - name: a busy lab and an idle one are recorded apart
    interval: 10s
    input_series:
      - {series: 'agentd_calls_total{lab="busy", node="A", outcome="established"}', values: 0+20x30}
      - {series: 'agentd_calls_total{lab="busy", node="B", outcome="established"}', values: 0+10x30}
      - {series: 'agentd_calls_total{lab="busy", node="A", outcome="blocked"}', values: 0+10x30}
      - {series: 'agentd_calls_blocked_total{lab="busy", node="A", cause="bound"}', values: 0+10x30}
      - {series: 'agentd_call_bandwidth_bps_total{lab="busy", node="A", outcome="established"}', values: 0+100x30}
      - {series: 'agentd_call_bandwidth_bps_total{lab="busy", node="A", outcome="blocked"}', values: 0+300x30}
      - {series: 'agentd_crankbacks_total{lab="busy", node="A", kind="normal"}', values: 0+10x30}
      - {series: 'agentd_crankbacks_total{lab="busy", node="B", kind="normal"}', values: 0+20x30}
      - {series: 'agentd_crankbacks_total{lab="busy", node="B", kind="predicted"}', values: 0+5x30}
      - {series: 'agentd_adverts_sent_total{lab="busy", node="A"}', values: 0+80x30}
      - {series: 'agentd_setup_duration_seconds_bucket{lab="busy", node="A", le="1.0"}', values: 0+0x30}
      - {series: 'agentd_setup_duration_seconds_bucket{lab="busy", node="A", le="2.5"}', values: 0+10x30}
      - {series: 'agentd_setup_duration_seconds_bucket{lab="busy", node="A", le="+Inf"}', values: 0+20x30}
      - {series: 'agentd_link_capacity_bps{lab="busy", node="A", neighbor="B", link="0"}', values: 64+0x40}
      - {series: 'agentd_link_reserved_bps{lab="busy", node="A", neighbor="B", link="0"}', values: 62+0x40}
      - {series: 'agentd_calls_total{lab="idle", node="A", outcome="established"}', values: 7+0x30}
      - {series: 'agentd_calls_total{lab="idle", node="A", outcome="blocked"}', values: 7+0x30}
      - {series: 'agentd_call_bandwidth_bps_total{lab="idle", node="A", outcome="blocked"}', values: 7+0x30}
      - {series: 'agentd_setup_duration_seconds_bucket{lab="idle", node="A", le="1.0"}', values: 7+0x30}
      - {series: 'agentd_setup_duration_seconds_bucket{lab="idle", node="A", le="+Inf"}', values: 7+0x30}
      - {series: 'agentd_link_capacity_bps{lab="idle", node="A", neighbor="B", link="0"}', values: 0+0x40}
      - {series: 'agentd_link_reserved_bps{lab="idle", node="A", neighbor="B", link="0"}', values: 0+0x40}
    promql_expr_test:
      - expr: lab:agentd_calls:rate1m
        eval_time: 2m
        exp_samples:
          - {labels: 'lab:agentd_calls:rate1m{lab="busy"}', value: 4}
          - {labels: 'lab:agentd_calls:rate1m{lab="idle"}', value: 0}
      - expr: lab_cause:agentd_calls_blocked:rate1m
        eval_time: 2m
        exp_samples: [{labels: 'lab_cause:agentd_calls_blocked:rate1m{lab="busy", cause="bound"}', value: 1}]
      - expr: lab:agentd_blocking:ratio_rate1m
        eval_time: 2m
        exp_samples:
          - {labels: 'lab:agentd_blocking:ratio_rate1m{lab="busy"}', value: 0.25}
          - {labels: 'lab:agentd_blocking:ratio_rate1m{lab="idle"}', value: 0}
      - expr: lab:agentd_bandwidth_acceptance:ratio_rate1m
        eval_time: 2m
        exp_samples:
          - {labels: 'lab:agentd_bandwidth_acceptance:ratio_rate1m{lab="busy"}', value: 0.25}
          - {labels: 'lab:agentd_bandwidth_acceptance:ratio_rate1m{lab="idle"}', value: 1}
      - expr: lab_kind:agentd_crankbacks:rate1m
        eval_time: 2m
        exp_samples:
          - {labels: 'lab_kind:agentd_crankbacks:rate1m{lab="busy", kind="normal"}', value: 3}
          - {labels: 'lab_kind:agentd_crankbacks:rate1m{lab="busy", kind="predicted"}', value: 0.5}
      - expr: lab:agentd_setup_duration_seconds:p99_1m
        eval_time: 2m
        exp_samples: [{labels: 'lab:agentd_setup_duration_seconds:p99_1m{lab="busy"}', value: 2.5}]
      - expr: lab:agentd_adverts_sent:rate1m
        eval_time: 2m
        exp_samples: [{labels: 'lab:agentd_adverts_sent:rate1m{lab="busy"}', value: 8}]
      - expr: link:agentd_link_utilisation:ratio
        eval_time: 2m
        exp_samples:
          - {labels: 'link:agentd_link_utilisation:ratio{lab="busy", node="A", neighbor="B", link="0"}', value: 0.96875}
          - {labels: 'link:agentd_link_utilisation:ratio{lab="idle", node="A", neighbor="B", link="0"}', value: 0}
    alert_rule_test:
      - {alertname: HighBlocking, eval_time: 1m}
      - alertname: HighBlocking
        eval_time: 4m
        exp_alerts:
          - exp_labels: {lab: busy, severity: warning}
            exp_annotations: {summary: 25% of calls are blocked}
      - alertname: SlowSetup
        eval_time: 4m
        exp_alerts:
          - exp_labels: {lab: busy, severity: warning}
            exp_annotations: {summary: One set-up in a hundred takes over a second}
      - {alertname: LinkSaturated, eval_time: 4m}
      - alertname: LinkSaturated
        eval_time: 6m
        exp_alerts:
          - exp_labels: {lab: busy, node: A, neighbor: B, link: "0", severity: warning}
            exp_annotations: {summary: The link from A to B is 96.88% reserved}

  - name: a dead agent is one alert, and hides no link of another lab
    interval: 10s
    input_series:
      - {series: 'up{job="agentd", lab="x", node="A"}', values: 1+0x9}
      - {series: 'up{job="agentd", lab="x", node="B"}', values: 1 0+0x8}
      - {series: 'up{job="other", lab="x", node="C"}', values: 0+0x9}
      - {series: 'agentd_adjacency_up{lab="x", node="A", neighbor="B", link="0"}', values: 1 0+0x8}
      - {series: 'agentd_adjacency_up{lab="y", node="A", neighbor="B", link="0"}', values: 1 0+0x8}
    alert_rule_test:
      - {alertname: AgentDown, eval_time: 30s}
      - alertname: AgentDown
        eval_time: 1m
        exp_alerts:
          - exp_labels: {job: agentd, lab: x, node: B, severity: critical}
            exp_annotations: {summary: B does not answer scrapes}
      - alertname: AdjacencyDown
        eval_time: 1m
        exp_alerts:
          - exp_labels: {lab: "y", node: A, neighbor: B, link: "0", severity: warning}
            exp_annotations: {summary: The link from A to B is down}

  - name: an agent in trouble
    interval: 10s
    input_series:
      - {series: 'agentd_calls_dropped_total{lab="x", node="A"}', values: 0+1x30}
      - {series: 'agentd_name_clashes_total{lab="x", node="A"}', values: 0+1x30}
      - {series: 'agentd_adjacency_falls_total{lab="x", node="A", neighbor="B", link="0"}', values: 0 1 2 3 4+0x26}
      - {series: 'agentd_plugin_errors_total{lab="x", node="A", kind="path"}', values: 0+1x30}
      - {series: 'agentd_last_reload_successful{lab="x", node="A"}', values: 1 0+0x29}
      - {series: 'agentd_bad_messages_total{lab="x", node="A", neighbor="B", link="0"}', values: 0+1x30}
      - {series: 'agentd_streams_refused_total{lab="x", node="A"}', values: 0+1x30}
      - {series: 'agentd_summaries_undecodable_total{lab="x", node="A"}', values: 0+1x30}
    alert_rule_test:
      - alertname: CallsDropped
        eval_time: 3m
        exp_alerts:
          - exp_labels: {lab: x, node: A, severity: critical}
            exp_annotations: {summary: Calls from A lost their path and found no other}
      - alertname: NameClash
        eval_time: 3m
        exp_alerts:
          - exp_labels: {lab: x, node: A, severity: critical}
            exp_annotations: {summary: Two agents seem to be named A}
      - alertname: AdjacencyFlapping
        eval_time: 3m
        exp_alerts:
          - exp_labels: {lab: x, node: A, neighbor: B, link: "0", severity: warning}
            exp_annotations: {summary: The link from A to B keeps falling}
      - alertname: PluginFailing
        eval_time: 3m
        exp_alerts:
          - exp_labels: {lab: x, node: A, kind: path, severity: warning}
            exp_annotations: {summary: "The path plugin fails at A, and the default answers for it"}
      - alertname: ReloadRefused
        eval_time: 3m
        exp_alerts:
          - exp_labels: {lab: x, node: A, severity: warning}
            exp_annotations: {summary: "A refused its file, and keeps its old settings"}
      - alertname: BadMessages
        eval_time: 3m
        exp_alerts:
          - exp_labels: {lab: x, node: A, neighbor: B, link: "0", severity: warning}
            exp_annotations: {summary: A drops invalid messages from B}
      - alertname: StreamsRefused
        eval_time: 3m
        exp_alerts:
          - exp_labels: {lab: x, node: A, severity: warning}
            exp_annotations: {summary: A keeps refusing a peer; its log says why}
      - alertname: SummariesUndecodable
        eval_time: 3m
        exp_alerts:
          - exp_labels: {lab: x, node: A, severity: warning}
            exp_annotations: {summary: A cannot decode a summary; it may lack the writer's aggregation plugin}

  - name: an agent at its limits fires, and one that only forgets old calls does not
    interval: 10s
    input_series:
      - {series: 'agentd_limit{lab="x", node="A", limit="adverts"}', values: 100+0x30}
      - {series: 'agentd_limit_used{lab="x", node="A", limit="adverts"}', values: 90+0x30}
      - {series: 'agentd_limit_refusals_total{lab="x", node="A", limit="adverts"}', values: 0+0x30}
      - {series: 'agentd_limit{lab="x", node="A", limit="setups"}', values: 100+0x30}
      - {series: 'agentd_limit_used{lab="x", node="A", limit="setups"}', values: 50+0x15 100+0x15}
      - {series: 'agentd_limit_refusals_total{lab="x", node="A", limit="setups"}', values: 0+0x15 0+5x15}
      - {series: 'agentd_loop_cpu_seconds_total{lab="x", node="A"}', values: 0+9x30}
      - {series: 'agentd_limit{lab="x", node="B", limit="remembered_calls"}', values: 100+0x30}
      - {series: 'agentd_limit_used{lab="x", node="B", limit="remembered_calls"}', values: 100+0x30}
      - {series: 'agentd_limit_refusals_total{lab="x", node="B", limit="remembered_calls"}', values: 0+50x30}
      - {series: 'agentd_loop_cpu_seconds_total{lab="x", node="B"}', values: 0+5x30}
    alert_rule_test:
      - alertname: LimitReached
        eval_time: 4m
        exp_alerts:
          - exp_labels: {lab: x, node: A, limit: setups, severity: warning}
            exp_annotations: {summary: A refuses work at limits.setups}
      - alertname: LimitNear
        eval_time: 4m
        exp_alerts:
          - exp_labels: {lab: x, node: A, limit: adverts, severity: warning}
            exp_annotations: {summary: A is at 90% of limits.adverts}
      - alertname: AgentSaturated
        eval_time: 4m
        exp_alerts:
          - exp_labels: {lab: x, node: A, severity: warning}
            exp_annotations: {summary: The event loop of A is 90% busy}

  - name: a restart, a short cut and a few blocked calls fire nothing
    interval: 10s
    input_series:
      - {series: 'up{job="agentd", lab="x", node="A"}', values: 1 1 0 0 1+0x40}
      - {series: 'agentd_adjacency_up{lab="x", node="B", neighbor="A", link="0"}', values: 1 1 0 0 0 1+0x40}
      - {series: 'agentd_adjacency_falls_total{lab="x", node="B", neighbor="A", link="0"}', values: 0 0 1 2 3+0x40}
      - {series: 'agentd_name_clashes_total{lab="x", node="A"}', values: 0 0 _ _ 0 2+0x40}
      - {series: 'agentd_streams_refused_total{lab="x", node="B"}', values: 0 0 0 0 3+0x40}
      - {series: 'agentd_calls_dropped_total{lab="x", node="A"}', values: 5 5 _ _ 0+0x40}
      - {series: 'agentd_calls_total{lab="x", node="A", outcome="blocked"}', values: 0+1x40}
      - {series: 'agentd_calls_total{lab="x", node="A", outcome="established"}', values: 0+1x40}
    promql_expr_test:
      - {expr: 'count_over_time(ALERTS{alertstate="firing"}[10m])', eval_time: 6m}
