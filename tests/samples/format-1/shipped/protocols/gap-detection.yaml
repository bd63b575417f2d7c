format: 1
name: gap-detection
title: Behavioural gap detection (Kadowaki and colleagues 2022)
description: >
  The participant picks the one noise in three that has a gap. A two-down, one-up staircase finds the gap that is
  heard 70.7 % of the time. No EEG is recorded.
paradigm: staircase

staircase:
  choices: 3
  silence_s: 0.5
  start_ms: 7
  down: 2
  steps_ms: [1, 0.5]
  coarse_reversals: 4
  reversals: 12
  averaged: 8
  feedback: false
repeats: 2

conditions:
  - name: gap
    stimuli:
      - name: noise
        ear: both            # assumed, as are the level and the ramps
        level: 70 dBA
        carrier: {kind: noise}
        duration_s: 0.5
        ramp_s: 0.01

analyses:
  - {kind: staircase}
