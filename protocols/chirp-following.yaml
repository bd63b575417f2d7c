format: 1
name: chirp-following
title: Following a modulation chirp from 1 to 110 Hz
description: >
  A tone whose modulation rate rises steadily, 200 times. Gives the map of phase coherence, the coherence along the
  sweep, its means in two gamma bands, and the rate at which it peaks.
paradigm: trials

eeg:
  channels: [Fz-M2, Cz-M2]
  least_channels: 1

trials:
  count: 200
  silence_s: [1.5, 2]
  polarity: alternating      # keeps the earphone's electrical artefact out of the average, but not out of total power
  window_s: [-0.8, 2.7]      # the wavelets need 0.24 s beyond the baseline and the map
  band_hz: [5, 150]
  reject_uv: 150             # most sweeps of this length hold a blink

conditions:
  - name: chirp
    stimuli:
      - name: chirp
        ear: both
        level: 65 dB SPL
        carrier: {kind: tone, frequency_hz: 1000}
        envelope: {kind: sweep, shape: linear, rate_hz: 1, to_hz: 110, phase_deg: 180}   # 100 Hz is clear of its end
        duration_s: 2.2
        ramp_s: 0.015

analyses:
  - kind: sweep-following
    frequencies_hz: [10, 100]
    cycles_per_hz: 0.5       # MNE's n_cycles=freqs / 2
    baseline_s: [-0.5, -0.2]
    delay_ms: 40
    search_hz: [30, 60]
    bands_hz: {low-gamma: [30, 55], high-gamma: [70, 100]}

group:
  - {kind: anova, table: sweep-following-bands, measure: itpc_corrected, factors: [band], by: [channel]}
  - {kind: deviation, table: sweep-following, measure: peak_hz, by: [channel]}
