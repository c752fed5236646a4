# man rtpgauge-http describes the metrics.
groups:
  - name: rtpgauge
    rules:
      # Where two probes measure one path, the less favourable reading counts.
      - record: path:rtpgauge_path_utilization_high_ratio:max
        expr: max by (path) (rtpgauge_path_utilization_high_ratio)

      - alert: RtpgaugePathRefusesCalls
        expr: rtpgauge_path_verdict{verdict="reject"} == 1
        for: 2m
        labels:
          severity: critical
        annotations:
          summary: "No further call fits on {{ $labels.path }}"

      # The interval's lower end, so that an uncertain reading wakes nobody.
      - alert: RtpgaugePathBusy
        expr: rtpgauge_path_utilization_low_ratio > 0.7
        for: 10m
        labels:
          severity: warning
        annotations:
          summary: "{{ $labels.path }} is at least {{ $value | humanizePercentage }} busy"

      - alert: RtpgaugePathLosesPackets
        expr: >
          rate(rtpgauge_path_lost_packets_total[5m])
          / (rate(rtpgauge_path_lost_packets_total[5m]) + rate(rtpgauge_path_packets_total[5m]))
          > 0.01
        for: 5m
        labels:
          severity: warning
        annotations:
          summary: "{{ $labels.path }} loses {{ $value | humanizePercentage }} of its RTP"

      # A path's first problem may come with its first sample, which increase() does not count.
      - alert: RtpgaugeOneWayAudio
        expr: >
          increase(rtpgauge_path_call_problems_total{kind="one_way"}[15m]) > 0
          or (rtpgauge_path_call_problems_total{kind="one_way"} > 0
              unless last_over_time(rtpgauge_path_call_problems_total{kind="one_way"}[1h] offset 15m))
        labels:
          severity: warning
        annotations:
          summary: "A caller or callee on {{ $labels.path }} heard nothing; see /calls on {{ $labels.instance }}"

      - alert: RtpgaugeProbeDropsPackets
        expr: rate(rtpgauge_kernel_dropped_packets_total[5m]) > 0
        for: 10m
        labels:
          severity: warning
        annotations:
          summary: "{{ $labels.instance }} cannot keep up; narrow its capture filter"

      - alert: RtpgaugeProbeDown
        expr: up{job="rtpgauge"} == 0
        for: 2m
        labels:
          severity: critical
        annotations:
          summary: "{{ $labels.instance }} does not answer"
