analyses:
- {kind: staircase}
conditions:
- name: gap
  stimuli:
  - carrier: {kind: noise}
    duration_s: 0.5
    ear: both
    level: 70 dBA
    name: noise
    ramp_s: 0.01
description: "The participant picks the one noise in three that has a gap. A two-down,
  one-up staircase finds the gap that is heard 70.7 % of the time. No EEG is recorded.\n"
format: 1
name: gap-detection
paradigm: staircase
repeats: 1
staircase:
  averaged: 4
  choices: 3
  coarse_reversals: 4
  down: 2
  feedback: false
  reversals: 8
  silence_s: 0.5
  start_ms: 7
  steps_ms: [1, 0.5]
title: Behavioural gap detection (Kadowaki and colleagues 2022)
