format: 1
name: screening-80hz
title: Hearing screen, four frequencies in both ears at once
description: >
  Eight AM tones at 50 dB HL, at rates that suit sleep. A response that is present says that the ear hears that
  frequency at this level; it does not exclude a mild loss.
paradigm: steady
conduction: air  # by bone, a conductive loss would pass

eeg:
  channels: [Cz-M2, Cz-M1]
  least_channels: 1          # a rig with one mastoid still runs, with a note
  epoch_s: 1.0

detection:
  combine_channels: true
  alpha: 0.01                # a false "present" passes an ear that does not hear
  stop: sequential
  max_s: 480
  smallest_response_nv: 40   # hearing adults give about 40-75 nV at this level

# Each carrier is within 1 % of its audiometric frequency, moved just enough that its artefact cannot alias onto a
# rate at the usual EEG sample rates.
conditions:
  - name: screen
    stimuli:
      - name: right-500
        ear: right
        level: 50 dB HL
        carrier: {kind: tone, frequency_hz: 501}
        envelope: {kind: am, rate_hz: 81, depth: 1.0}
      - name: right-1k
        ear: right
        level: 50 dB HL
        carrier: {kind: tone, frequency_hz: 1001}
        envelope: {kind: am, rate_hz: 85, depth: 1.0}
      - name: right-2k
        ear: right
        level: 50 dB HL
        carrier: {kind: tone, frequency_hz: 2001}
        envelope: {kind: am, rate_hz: 89, depth: 1.0}
      - name: right-4k
        ear: right
        level: 50 dB HL
        carrier: {kind: tone, frequency_hz: 3999}
        envelope: {kind: am, rate_hz: 93, depth: 1.0}
      - name: left-500
        ear: left
        level: 50 dB HL
        carrier: {kind: tone, frequency_hz: 501}
        envelope: {kind: am, rate_hz: 83, depth: 1.0}
      - name: left-1k
        ear: left
        level: 50 dB HL
        carrier: {kind: tone, frequency_hz: 1001}
        envelope: {kind: am, rate_hz: 87, depth: 1.0}
      - name: left-2k
        ear: left
        level: 50 dB HL
        carrier: {kind: tone, frequency_hz: 2001}
        envelope: {kind: am, rate_hz: 91, depth: 1.0}
      - name: left-4k
        ear: left
        level: 50 dB HL
        carrier: {kind: tone, frequency_hz: 3999}
        envelope: {kind: am, rate_hz: 95, depth: 1.0}
