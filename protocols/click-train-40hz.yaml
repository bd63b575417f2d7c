format: 1
name: click-train-40hz
title: Click trains at 20, 30 and 40 Hz
description: >
  Half-second click trains, 150 at each rate. Gives maps of phase coherence and of evoked and total power, their
  means in the steady part of the response, its phase, and a head map where the amplifier has a cap.
paradigm: trials

eeg:
  channels: [Fz-M2, Cz-M2]   # the head map uses every electrode
  least_channels: 1

trials:
  count: 150
  silence_s: [0.7, 1]
  polarity: alternating      # keeps the earphone's electrical artefact out of the average, but not out of total power
  window_s: [-0.5, 0.9]      # the wavelets need 0.12 s beyond the baseline and the map
  band_hz: [3, 120]
  reject_uv: 100
order: shuffled

conditions:
  - name: train
    vary: {rate: [20, 30, 40]}
    stimuli:
      - name: clicks
        ear: both
        level: 80 dB peSPL   # papers give 75 to 85 dB, and seldom say how it was measured
        carrier: {kind: click, width_ms: 1}
        envelope: {kind: repeat, rate_hz: $rate}
        duration_s: 0.5

analyses:
  - kind: time-frequency
    frequencies_hz: [10, 90]
    step_hz: 2
    cycles_per_hz: 0.25      # MNE's n_cycles=freqs / 4
    baseline_s: [-0.3, -0.1]
    baseline_mode: db
    windows:
      - {name: steady, span_s: [0.2, 0.5]}   # within 2 Hz of each train's own rate
    head_map: true

group:
  - {kind: anova, table: time-frequency, measure: itpc_corrected, factors: [rate], by: [channel]}
  - {kind: anova, table: time-frequency-power, measure: evoked_power_db, factors: [rate], by: [channel]}
  - {kind: anova, table: time-frequency-power, measure: total_power_db, factors: [rate], by: [channel]}
  - {kind: deviation, table: time-frequency-phase, measure: phase_delay_deg, where: {rate: 40}, by: [channel]}
