format: 1
name: audiogram-80hz-am
title: Audiogram from AM tones
description: >
  Thresholds at 0.5, 1, 2 and 4 kHz in both ears at once, from AM tones at 81-95 Hz. It is slower than
  audiogram-80hz, but narrower in frequency.
paradigm: threshold

eeg:
  channels: [Cz-M2, Cz-M1]
  least_channels: 1          # a rig with one mastoid still runs, with a note
  epoch_s: 1.0

detection:
  combine_channels: true
  alpha: 0.01                # for each level: a search tries several
  max_s: 600                 # at one level
  smallest_response_nv: 35   # what "absent" at one level rules out
  typical_share: 0.15        # responses near threshold take about this share of max_s
  fundamental_share: 0.5     # of alpha, until a louder level has shown what to expect

threshold:
  highest_db: 90
  step_db: 5
  normal_db: 35              # a response at this level ends a stimulus as normal
  enough_db: 40              # the widest 90 % interval of a response's onset that a threshold may end with
  interval_db: 25            # while others go on, it is narrowed to this
  max_s: 2400
  typical_nv_per_db: 1.5
  no_response_nv: 80          # what "no response" at the highest level rules out
  correction: extrapolated

conditions:
  - name: audiogram
    stimuli:
      - name: right-500
        ear: right
        level: 50 dB HL
        carrier: {kind: tone, frequency_hz: 501}
        envelope: {kind: am, rate_hz: 81}
      - name: right-1k
        ear: right
        level: 50 dB HL
        carrier: {kind: tone, frequency_hz: 1001}
        envelope: {kind: am, rate_hz: 85}
      - name: right-2k
        ear: right
        level: 50 dB HL
        carrier: {kind: tone, frequency_hz: 2001}
        envelope: {kind: am, rate_hz: 89}
      - name: right-4k
        ear: right
        level: 50 dB HL
        carrier: {kind: tone, frequency_hz: 3999}
        envelope: {kind: am, rate_hz: 93}
      - name: left-500
        ear: left
        level: 50 dB HL
        carrier: {kind: tone, frequency_hz: 501}
        envelope: {kind: am, rate_hz: 83}
      - name: left-1k
        ear: left
        level: 50 dB HL
        carrier: {kind: tone, frequency_hz: 1001}
        envelope: {kind: am, rate_hz: 87}
      - name: left-2k
        ear: left
        level: 50 dB HL
        carrier: {kind: tone, frequency_hz: 2001}
        envelope: {kind: am, rate_hz: 91}
      - name: left-4k
        ear: left
        level: 50 dB HL
        carrier: {kind: tone, frequency_hz: 3999}
        envelope: {kind: am, rate_hz: 95}
