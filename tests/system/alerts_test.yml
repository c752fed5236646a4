# For promtool test rules. The path and the probe called "bad" cross every threshold; "good" none.
rule_files:
  - ../../examples/prometheus/rtpgauge-alerts.yml

tests:
  - interval: 1m
    input_series:
      - {series: 'rtpgauge_path_verdict{path="bad",verdict="reject"}', values: 1x20}
      - {series: 'rtpgauge_path_verdict{path="good",verdict="reject"}', values: 0x20}
      - {series: 'rtpgauge_path_verdict{path="good",verdict="admit"}', values: 1x20}
      - {series: 'rtpgauge_path_utilization_low_ratio{path="bad"}', values: 0.75x20}
      - {series: 'rtpgauge_path_utilization_low_ratio{path="good"}', values: 0.65x20}
      - {series: 'rtpgauge_path_packets_total{path="bad"}', values: 0+2940x20}
      - {series: 'rtpgauge_path_lost_packets_total{path="bad"}', values: 0+60x20}
      - {series: 'rtpgauge_path_packets_total{path="good"}', values: 0+2985x20}
      - {series: 'rtpgauge_path_lost_packets_total{path="good"}', values: 0+15x20}
      - {series: 'rtpgauge_kernel_dropped_packets_total{instance="bad"}', values: 0+5x20}
      - {series: 'rtpgauge_kernel_dropped_packets_total{instance="good"}', values: 5x20}
      - {series: 'up{job="rtpgauge",instance="bad"}', values: 0x20}
      - {series: 'up{job="rtpgauge",instance="good"}', values: 1x20}
    promql_expr_test:
      - expr: count(ALERTS{alertstate="firing"})
        eval_time: 1m
        exp_samples: []
      - expr: count by (alertname, path, instance) (ALERTS{alertstate="firing"})
        eval_time: 20m
        exp_samples:
          - {labels: '{alertname="RtpgaugePathRefusesCalls",path="bad"}', value: 1}
          - {labels: '{alertname="RtpgaugePathBusy",path="bad"}', value: 1}
          - {labels: '{alertname="RtpgaugePathLosesPackets",path="bad"}', value: 1}
          - {labels: '{alertname="RtpgaugeProbeDropsPackets",instance="bad"}', value: 1}
          - {labels: '{alertname="RtpgaugeProbeDown",instance="bad"}', value: 1}

  # One-way audio long ago, just now, with a path's first sample, and never.
  - interval: 1m
    input_series:
      - {series: 'rtpgauge_path_call_problems_total{path="earlier",kind="one_way"}', values: 3x40}
      - {series: 'rtpgauge_path_call_problems_total{path="now",kind="one_way"}', values: 3x35 4x4}
      - {series: 'rtpgauge_path_call_problems_total{path="new",kind="one_way"}', values: _x36 1x4}
      - {series: 'rtpgauge_path_call_problems_total{path="good",kind="one_way"}', values: 0x40}
      - {series: 'rtpgauge_path_call_problems_total{path="good",kind="loss"}', values: 0+1x40}
    promql_expr_test:
      - expr: count by (alertname, path) (ALERTS{alertstate="firing"})
        eval_time: 40m
        exp_samples:
          - {labels: '{alertname="RtpgaugeOneWayAudio",path="now"}', value: 1}
          - {labels: '{alertname="RtpgaugeOneWayAudio",path="new"}', value: 1}
