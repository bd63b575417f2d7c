format: 1
name: audiogram-classic
title: The classic audiogram, as a baseline
description: >
  Eight AM tones at one level, from 90 dB HL down in 10 dB steps until none responds. It starts loud, and takes
  30-70 minutes.
paradigm: threshold

eeg:
  channels: [Cz-M2]
  epoch_s: 1.0

detection:
  alpha: 0.05
  stop: classic              # present after six significant sweeps in a row
  max_s: 360
  smallest_response_nv: 50

threshold:
  search: descending
  highest_db: 90
  step_db: 10
  max_s: 4200
  below_normal: true         # it goes on down in a normal ear
  masking: none
  correction: adult

conditions:
  - name: audiogram
    stimuli:
      - name: right-500
        ear: right
        level: 90 dB HL
        carrier: {kind: tone, frequency_hz: 501}
        envelope: {kind: am, rate_hz: 81}
      - name: right-1k
        ear: right
        level: 90 dB HL
        carrier: {kind: tone, frequency_hz: 1001}
        envelope: {kind: am, rate_hz: 85}
      - name: right-2k
        ear: right
        level: 90 dB HL
        carrier: {kind: tone, frequency_hz: 2001}
        envelope: {kind: am, rate_hz: 89}
      - name: right-4k
        ear: right
        level: 90 dB HL
        carrier: {kind: tone, frequency_hz: 3999}
        envelope: {kind: am, rate_hz: 93}
      - name: left-500
        ear: left
        level: 90 dB HL
        carrier: {kind: tone, frequency_hz: 501}
        envelope: {kind: am, rate_hz: 83}
      - name: left-1k
        ear: left
        level: 90 dB HL
        carrier: {kind: tone, frequency_hz: 1001}
        envelope: {kind: am, rate_hz: 87}
      - name: left-2k
        ear: left
        level: 90 dB HL
        carrier: {kind: tone, frequency_hz: 2001}
        envelope: {kind: am, rate_hz: 91}
      - name: left-4k
        ear: left
        level: 90 dB HL
        carrier: {kind: tone, frequency_hz: 3999}
        envelope: {kind: am, rate_hz: 95}
