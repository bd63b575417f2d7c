format: 1
name: envelope-following
title: Envelope-following response to three envelopes, in quiet and in noise
description: >
  A 4 kHz tone under a sinusoidal, a transposed and a rectangular envelope, and the rectangular one again in continuous
  noise, plain and notched. Gives the sum of the response's harmonics less the noise, and its phase-locking value.
paradigm: trials
order: shuffled

eeg:
  channels: [Cz-M2]
  sample_rate_hz: 4000

trials:
  count: 600                 # 300 of each polarity; Vasilkov and colleagues played 1000
  polarity: alternating
  silence_s: [0.09, 0.11]
  window_s: [-0.02, 0.44]
  band_hz: [60, 1200]
  reject_uv: 50

# Harmonics 1 to 5 of 109 Hz lie 5 Hz or more from every multiple of 50 and of 60 Hz. Each token begins in a trough.
# The carrier is 1 % above 4 kHz, so that EEG sampled at 2 or 4 kHz cannot alias its artefact onto those harmonics.
conditions:
  - name: sinusoidal
    stimuli:
      - &tone
        name: tone
        ear: right
        level: 70 dB SPL
        carrier: {kind: tone, frequency_hz: 4035}
        envelope: {kind: am, rate_hz: 109, depth: 0.95, phase_deg: 180}
        duration_s: 0.4
        ramp_s: 0.005
  - name: transposed
    stimuli:
      - <<: *tone
        envelope: {kind: transposed, rate_hz: 109, depth: 0.95, phase_deg: 180}
  - name: rectangular
    stimuli:
      - &rectangular
        <<: *tone
        envelope: {kind: rectangular, rate_hz: 109, duty_cycle: 0.25, depth: 0.95, phase_deg: 180}
  - name: in-plain-noise
    stimuli:
      - *rectangular
      - &masker              # with no duration_s, it sounds on between the tokens
        name: masker
        ear: right
        level: 60 dB SPL     # assumed
        carrier: {kind: noise, low_hz: 250, high_hz: 8000}
  - name: in-notched-noise
    stimuli:
      - *rectangular
      - <<: *masker
        carrier: {kind: noise, low_hz: 250, high_hz: 8000, notch: {centre_hz: 4035, width_hz: 800}}

analyses:
  - {kind: efr, harmonics: 5}

group:
  - kind: anova
    table: efr
    measure: sum_nv
    factors: [condition]
    where: {polarity: added}
  - kind: anova
    table: efr
    measure: plv
    factors: [condition]
    where: {polarity: added}
