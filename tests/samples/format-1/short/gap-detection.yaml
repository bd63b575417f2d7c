format: 1
name: gap-detection
paradigm: staircase
staircase:
  choices: 3
  silence_s: 0.5
  start_ms: 7
  down: 2
  steps_ms: [1, 0.5]
  coarse_reversals: 4
  reversals: 6
  averaged: 4
  feedback: false
repeats: 1
conditions:
- name: gap
  stimuli:
  - name: noise
    ear: both
    level: 70 dBA
    carrier: {kind: noise}
    duration_s: 0.5
    ramp_s: 0.01
analyses:
- {kind: staircase}
