format: 1
name: gap-assr
paradigm: trials
eeg:
  channels: [Cz-(M1+M2)/2]
  epoch_s: 1.0
trials:
  count: 4
  most: 4
  band_hz: [2, 200]
  reject_uv: 1000
repeats: 1
order: shuffled
pause_s: 1
conditions:
- name: gap
  vary:
    gap: [3.125, 6.25, 12.5]
  stimuli:
  - name: noise
    ear: both
    level: 70 dBA
    carrier: {kind: noise, loop_s: 80}
    envelope: {kind: gap, rate_hz: 40, gap_ms: $gap}
analyses:
- {kind: spectrum, pool_repeats: true}
- kind: sine-fit
  band_hz: [32, 48]
  reject_uv: 50
  heartbeat: [Fz, C3, C4]
group:
- kind: anova
  table: sine-fit
  measure: amplitude_nv
  factors: [gap]
  where: {from: onset}
- kind: correlation
  table: sine-fit
  measure: amplitude_nv
  where: {from: onset}
  by: [gap]
  against: {protocol: gap-detection, table: staircase, measure: threshold_ms}
