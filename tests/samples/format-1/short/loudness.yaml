format: 1
name: loudness-matching
paradigm: rating
rating: {practice_blocks: 1, wait_s: 2}
repeats: 2
order: shuffled-blocks
conditions:
- name: a
  vary:
    duration: [0.05, 0.1, 0.175]
  stimuli:
  - name: vowel
    ear: both
    level: 75 dB SPL
    carrier:
      kind: vowel
      f0_hz: 110
      harmonics: 15
      formants_hz: [770, 1320]
      bandwidths_hz: [90, 110]
    duration_s: $duration
    ramp_s: 0.005
analyses:
- {kind: rating, name: loudness}
group:
- {kind: regression, table: loudness, measure: rating, across: duration}
