format: 1
name: loudness-matching
title: Loudness against a vowel's duration (Xu and Ye)
description: >
  The participant hears the six vowels of ffr-duration, and draws a line as long as each was loud. One block is
  practice and ten are counted. No EEG is recorded.
paradigm: rating

rating:
  practice_blocks: 1
  wait_s: 2
repeats: 10
order: shuffled-blocks

conditions:
  - name: a
    vary: {duration: [0.05, 0.075, 0.1, 0.125, 0.15, 0.175]}
    stimuli:
      - name: vowel
        ear: both
        level: 75 dB SPL
        carrier:
          kind: vowel
          f0_hz: 110
          harmonics: 15
          formants_hz: [770, 1320]
          bandwidths_hz: [90, 110]   # assumed
        duration_s: $duration
        ramp_s: 0.005

analyses:
  - {kind: rating, name: loudness}

group:
  - {kind: anova, table: loudness, measure: rating, factors: [duration]}
  - &loudness {kind: regression, table: loudness, measure: rating, across: duration}
  - <<: *loudness
    against: [&ffr {protocol: ffr-duration, table: ffr, measure: rms_nv, where: {polarity: added}}]
  - <<: *loudness
    against: [&p1 {protocol: ffr-duration, table: p1, measure: amplitude_uv}]
  - <<: *loudness
    against: [*ffr, *p1]
