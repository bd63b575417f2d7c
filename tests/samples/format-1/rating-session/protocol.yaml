analyses:
- {kind: rating, name: loudness}
conditions:
- name: a
  stimuli:
  - carrier:
      bandwidths_hz: [90, 110]
      f0_hz: 110
      formants_hz: [770, 1320]
      harmonics: 15
      kind: vowel
    duration_s: $duration
    ear: both
    level: 75 dB SPL
    name: vowel
    ramp_s: 0.005
  vary:
    duration: [0.05, 0.1, 0.175]
description: "The participant hears the six vowels of ffr-duration, and draws a line
  as long as each was loud. One block is practice and ten are counted. No EEG is recorded.\n"
format: 1
group: []
name: loudness-matching
order: shuffled-blocks
paradigm: rating
rating: {practice_blocks: 1, wait_s: 2}
repeats: 2
title: Loudness against a vowel's duration (Xu and Ye)
